"""Write a controller or a filter, and check it as it will run."""
