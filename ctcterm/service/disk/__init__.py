"""The files on a 5200's or 5300's disk, over FTP or by Kermit."""
