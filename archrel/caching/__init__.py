"""Results that are kept between runs, under keys that cover all they were made from."""
