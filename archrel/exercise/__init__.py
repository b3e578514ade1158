"""The use case behind `archrel exercise`: chooses what a worksheet asks."""
