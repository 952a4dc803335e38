"""The parts of `zarr_codec`."""
