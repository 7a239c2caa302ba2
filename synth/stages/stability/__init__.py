"""Judge the loop's stability, as Milgram's STABI sets out to do."""
