"""Foreign syntax, each with its translation into Python 3.11."""

PYTHON_2 = [
    ("print 'a', b", "print('a', b)"),
    ("print", "print"),
    ("print a,  # no line end", "print(a)"),
    ("print'a'", "print('a')"),
    ("print [x for x in y]", "print([x for x in y])"),
    ("print (a) % b", "print(a) % b"),
    ("print >>out, a", "print(out, a)"),
    ("if a: print b; print c", "if a: print(b); print(c)"),
    ("print a, \\\n  b", "print(a, b)"),
    ("print '''a\n'''", "print('a\\n')"),
    ("x = 'print a' # print b", "x = 'print a'"),
    ("exec code", "exec(code)"),
    ("exec (a + b) in c, d", "exec(a + b, c, d)"),
    ("raise E, 'no'", "raise E('no')"),
    ("raise kind, f(a,\n b), trace", "raise kind(f(a, b), trace)"),
    ("try: a\nexcept (A, B),e: b", "try: a\nexcept (A, B) as e: b"),
    ("try: a\nexcept A, (n,\n m): b", "try: a\nexcept A: b"),
    ("x = `a` + `f(`b`)` <> ``c``", "x = repr(a) + repr(f(repr(b))) != repr(repr(c))"),
    ("print`a`", "print(repr(a))"),
    ("x = 0777, 0777L, 10l, 0xFFL, 00, 010.5", "x = 511, 511, 10, 255, 0, 10.5"),
    ("ur'\\d'", "r'\\d'"),
    ("x = 'C:\\users\\Nina\\\\u'", "x = r'C:\\users\\Nina\\u'"),
    ("x = b'é'", "x = 'é'"),
    ("if a:\n\tb\n        c", "if a:\n b\n c"),
    ("f(async=nonlocal)", "f(async_=nonlocal_)"),
    ("True, False = 1, 0; a.None", "True_, False_ = 1, 0; a.None_"),
    ("from compat import True, False", "from compat import True_, False_"),
    ("[x for x in 1, 2 if x]", "[x for x in (1, 2) if x]"),
    ("def f(a, (b,\n c)=d): e", "def f(a, _unpacked0=d):\n (b, c) = _unpacked0\n e"),
    ("f(lambda(a, b): a)", "f(lambda _unpacked0: a)"),
]

PYTHON_36 = [
    ("f(f'{a}', async=True)", "f(f'{a}', async_=True)"),
    ("async def f(): await asyncio.async(g)", "async def f(): await asyncio.async_(g)"),
]

NEWER = [
    ("type Pair[T] = tuple[T, T]", "Pair = tuple[T, T]"),
    ("if a:\n type X[\n T,\n] = T; type = 1", "if a:\n X = T; type = 1"),
    ("def f[T: (int, str) = int, *Ts, **P](x: T): a", "def f(x: T): a"),
    ("class C[\n T,  # why\n\n U = list[T],\n](B): a", "class C(B): a"),
    ("class C[T]: a", "class C: a"),
    ('f"{d["k"]!r:>{w["n"]}} {{x}}"', "f\"{d['k']!r:>{w['n']}} {{x}}\""),
    ('f"{f"{f"{a}"}"}"', "f'''{f\"{f'{a}'}\"}'''"),
    ('f"{a # why\n + b}"', 'f"{a + b}"'),
    ('x = "a" f"{"b"}" "c"', "x = f\"a{'b'}c\""),
    ('def f(): return t"visit_{name}"', 'def f(): return f"visit_{name}"'),
    ('rt"\\d{a}"', 'rf"\\d{a}"'),
    ("try: a\nexcept A, B, c: b", "try: a\nexcept (A, B, c): b"),
    ("try: a\nexcept* A, b: b", "try: a\nexcept* (A, b): b"),
]

SHARED_F_STRINGS = [
    "f''",
    "f'{a}{b}'",
    "f'{a = }{b=:3}{c=!s}'",
    "f'{a!a:{b}.{c}f}'",
    "f'{a != b} {a == b} {a <= b} {(c := 1)} {d:=5}'",
    "f'{a, b} { {1: 2}[1] } {(lambda: 1)()} {x[1:2]}'",
    "f'\\N{BULLET} \\x41\\n\\101 é\\'{a}\\\n'",
    "rf'\\N{a}\\{b}\\''",
    "f'''it's \"\n{a}'''",
    "f'{\"}\"}#{a:#x}'",
]
