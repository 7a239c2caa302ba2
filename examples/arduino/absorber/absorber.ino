// A complete absorber for an Arduino Uno or Nano. docs/controller.md gives the command that writes absorber.h.
//
//   A0      the gauge's amplifier: 0 to 5 V, rising with the water
//   pin 9   10-bit PWM at 15.6 kHz. Smooth it with 1 kohm and 1 uF, and count that 1 ms in actuator.delay.
//           2.5 V puts the paddle in the middle of its stroke, and more moves it away from the water.
//   pin 2   a switch to ground. Close it in still water to start, and open it to bring the paddle to rest.
//           Each start begins with the self-test, which makes a few small waves.
//   pin 13  the LED: steady while running, and flashing the fault's number after a fault.
//
// The drive needs its own end switches and emergency stop: no software can stand in for them.
#include "absorber.h"

static_assert(ABSORBER_VELOCITY == 0 && ABSORBER_DEPTHS == 1, "this sketch is for a position drive at one depth");
static_assert(ABSORBER_HALF_STROKE <= 2.5, "state actuator.stroke, and a --drive-scale that fits it into 5 V");

const int GAUGE = A0, DRIVE = 9, RUN = 2, LAMP = 13;
const int FAULT_LATE = 4;  // a sample was missed, so the loop is no longer the one that was checked
const float COUNTS_PER_VOLT = 1023 / 5.0;
const unsigned long TICK_US = 1e6 / ABSORBER_RATE_HZ + 0.5, DEBOUNCE_MS = 50;

absorber_controller controller;
unsigned long next_tick, switched_at;
bool switched_on = true;  // so that a switch left closed at power-up starts nothing
bool late = false;

void send(float volts) {
  OCR1A = constrain((volts + 2.5) * COUNTS_PER_VOLT + 0.5, 0, 1023);
}

void follow_the_switch() {
  const bool closed = digitalRead(RUN) == LOW;
  if (closed == switched_on) {
    switched_at = millis();
  } else if (millis() - switched_at > DEBOUNCE_MS) {
    switched_on = closed;
    if (closed) {
      late = false;
      absorber_resume(&controller);
      absorber_self_test(&controller);
    } else {
      absorber_stop(&controller);
    }
  }
}

void show(int fault) {
  const int slot = (millis() >> 8) & 31;  // room for eight flashes, and as long a pause
  digitalWrite(LAMP, fault ? slot < 2 * fault && slot % 2 == 0 : controller.running);
}

void setup() {
  pinMode(RUN, INPUT_PULLUP);
  pinMode(LAMP, OUTPUT);
  TCCR1A = _BV(COM1A1) | _BV(WGM11) | _BV(WGM10);
  TCCR1B = _BV(WGM12) | _BV(CS10);
  send(0);
  pinMode(DRIVE, OUTPUT);
  absorber_start(&controller);
  absorber_stop(&controller);
  next_tick = micros() + TICK_US;
}

void loop() {
  if ((long)(micros() - next_tick) > (long)TICK_US) {
    late = true;
    absorber_stop(&controller);
    next_tick = micros();
  }
  while ((long)(micros() - next_tick) < 0) {
  }
  next_tick += TICK_US;

  // An amplifier at either rail no longer shows the water, so it counts as no reading at all.
  const int counts = analogRead(GAUGE);
  const float volts = counts > 0 && counts < 1023 ? counts / COUNTS_PER_VOLT - 2.5 : NAN;
  send(absorber_control(&controller, volts, 0, 0));

  follow_the_switch();
  show(late ? FAULT_LATE : controller.fault);
}
