"""The intermediate form: each function as blocks of operations in SSA form."""
