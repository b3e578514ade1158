"""The results of `archrel measure`, and their renderings."""
