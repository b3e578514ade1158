"""The calls that talk to outside services: to which, and with what limit on the wait."""
