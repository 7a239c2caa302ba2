"""The loop that joins water and filter: reflection, stability, design and simulation."""
