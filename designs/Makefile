# Runs the pipeline on every design in this folder, and redoes only what has changed. Safe under make -j.
SYNTH ?= $(or $(wildcard ../.venv/bin/synth),synth)
OUT ?= build

# A prescribed response has no tank, a published filter is judged as it is, and a bare rig needs a filter.
SAMPLES := $(wildcard sample-*.json)
GUESSES := $(wildcard *-start.json)
PUBLISHED := $(wildcard *-final.json)
# The basin takes a minute, so it is left out.
RIGS := $(filter-out wide-basin.json $(SAMPLES) $(GUESSES) $(PUBLISHED),$(wildcard *.json))

.PHONY: all sheets clean
.SECONDARY:

all: $(SAMPLES:%.json=$(OUT)/%.filter.json) $(patsubst %.json,$(OUT)/%.done.json,$(GUESSES) $(PUBLISHED) $(RIGS))
sheets: $(patsubst %.json,$(OUT)/%.png,$(GUESSES) $(PUBLISHED) $(RIGS))

$(patsubst %.json,$(OUT)/%.filter.json,$(SAMPLES) $(GUESSES)): $(OUT)/%.filter.json: %.json | $(OUT)
	$(SYNTH) optimize $< -q -o $@

$(PUBLISHED:%.json=$(OUT)/%.filter.json): $(OUT)/%.filter.json: %.json | $(OUT)
	$(SYNTH) ideal $< -q -o $@

$(RIGS:%.json=$(OUT)/%.filter.json): $(OUT)/%.filter.json: %.json | $(OUT)
	$(SYNTH) design $< -q -o $@

# Status 1 means "unstable", as the five-pole filter is; the file then records it, and the build goes on.
$(OUT)/%.judged.json: $(OUT)/%.filter.json
	$(SYNTH) stability $< -q -o $@ || test $$? -eq 1

$(OUT)/%.done.json: $(OUT)/%.judged.json
	$(SYNTH) reflection $< -q -o $@

$(OUT)/%.png: $(OUT)/%.done.json
	$(SYNTH) plot $< -q -o $@

$(OUT):
	mkdir -p $@

clean:
	rm -rf $(OUT)
