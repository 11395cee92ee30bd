"""Work on a device or its line that is not polling: info, scan, doctor and the admin shell."""
