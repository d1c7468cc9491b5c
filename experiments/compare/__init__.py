"""`doebench compare`: a new method beside the stored results of the published ones."""
