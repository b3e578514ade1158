"""What is assumed of well-known functions, and of the names that programmers give."""

from typing import Literal

from archextract.control.risks.keys import last_word

Shape = Literal["", "text", "number", "path", "sequence", "mapping", "total", "record", "pattern"]
"""A "total" has every key, or never runs out. A "record" has fixed fields, as a tuple or match."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_RESULTS: dict[Shape, str] = {
    "text": """str repr input chr format _ gettext ngettext gettext_lazy ngettext_lazy pgettext __
        strip lstrip rstrip lower upper replace join decode dedent getenv readline read_text""",
    "number": """int float len round abs sum ord bool hash time monotonic perf_counter timestamp
        total_seconds floor ceil sqrt log exp pow count find rfind index random randint
        start end""",
    "path": """Path PurePath PosixPath PurePosixPath WindowsPath resolve absolute joinpath cwd home
        with_suffix with_name relative_to""",
    "sequence": """list sorted deque bytearray split rsplit splitlines readlines findall fetchall
        listdir glob map filter""",
    "mapping": "dict OrderedDict vars",
    "total": "defaultdict Counter cycle",
    "record": """partition rpartition splitext splitdrive divmod exc_info groups groupdict span
        unpack unpack_from urlparse urlsplit timetuple isocalendar localtime gmtime monthrange
        match search fullmatch popitem getsockname getpeername communicate mkstemp guess_type
        fetchone parse_known_args parseaddr stat getfullargspec get_terminal_size""",
    "pattern": "compile",
}
RESULT_SHAPES = {name: shape for shape, names in _RESULTS.items() for name in names.split()}
"""By the last name of the function."""
QUALIFIED_SHAPES: dict[str, Shape] = {
    "os.path.split": "record",
    "posixpath.split": "record",
    "itertools.count": "total",
    "itertools.repeat": "total",
}
RECORD_ATTRIBUTES = _words("shape version_info __mro__ parents VERSION __version_info__")
TOTAL_ATTRIBUTES = _words("accept_mimetypes accept_languages accept_encodings accept_charsets")
SCHEMA_WORDS = _words("""row record df frame dataframe config cfg conf settings defaults
    placeholders hparams""")
"""Their keys are fixed together, by a query or a file: if one is there, so are the others."""
MATCH_NAMES = _words("m mo match matchobj")
SAME_ITEMS = ("sorted", "list", "tuple", "set", "frozenset", "reversed", "iter")

PATH_WORDS = _words("""path dir directory folder root home cwd parent file filename name dest
    destination url uri""")
NUMBER_WORDS = _words("""i j n idx index pos position offset size count length len width height step
    number num mod modulus total divisor period interval start end lineno col level depth amount
    base buckets groups parts""")
FORMAT_WORDS = _words("""fmt format template msg message text string s pattern sql query args params
    kwargs context values variables data""")
PATTERN_WORDS = _words("re regex regexp pattern rx")
NOT_MAPPINGS = _words("requests httpx session client objects queue q http api app router browser")
"""Their `get` returns something or raises."""
VARYING_ITEMS = _words("line row word text s string token arg name data result")
"""These and plurals stand for something of varying length, not for a tuple."""
ITERATOR_WORDS = _words("it iter iterator gen generator reader lines items")
MASK_WORDS = _words("mask masks indices indexes idxs")
MASK_METHODS = _words("isin isna isnull notna notnull isnan isfinite between duplicated argsort")
"""What these select from an array or a table is there by construction."""
FAILING_WORDS = ("fail", "abort", "die", "fatal", "raise", "throw", "panic", "bail", "exit")

GENERIC_BUILTINS = _words("list dict set frozenset tuple type")
TYPE_BUILTINS = GENERIC_BUILTINS | _words("str int float bytes bool object")
NUMERIC_TYPES = _words("int float bool Decimal Number Real Integral")
CONTENT_CHECKS = _words("isdigit isdecimal isnumeric exists is_file is_dir")
ARGUMENT_CHECKS = _words("exists lexists isfile isdir access match fullmatch")
NONE_INTOLERANT = _words("int float len sorted list tuple set sum enumerate iter")

NUMBER_CONVERSIONS = {
    "int": "ValueError",
    "float": "ValueError",
    "complex": "ValueError",
    "decimal.Decimal": "decimal.InvalidOperation",
    "fractions.Fraction": "ValueError",
}
PARSERS = {
    **dict.fromkeys(
        _words("""ast.literal_eval uuid.UUID bytes.fromhex time.strptime datetime.datetime.strptime
        datetime.datetime.fromisoformat datetime.date.fromisoformat ipaddress.ip_address
        ipaddress.ip_network"""),
        "ValueError",
    ),
    **dict.fromkeys(["json.load", "json.loads"], "json.JSONDecodeError"),
    **dict.fromkeys(["tomllib.load", "tomllib.loads"], "tomllib.TOMLDecodeError"),
    **dict.fromkeys(["pickle.load", "pickle.loads"], "pickle.UnpicklingError"),
    **dict.fromkeys(["yaml.load", "yaml.safe_load"], "yaml.YAMLError"),
    **dict.fromkeys(
        _words("base64.b64decode base64.urlsafe_b64decode binascii.unhexlify"), "binascii.Error"
    ),
    "struct.unpack": "struct.error",
}
OPENERS = _words("open io.open codecs.open gzip.open bz2.open lzma.open tarfile.open")
_VERBS = ("get", "post", "put", "patch", "delete", "head", "request")
INPUT_OUTPUT = {
    **dict.fromkeys(
        _words("""os.remove os.unlink os.rmdir os.listdir os.scandir os.stat os.chdir os.readlink
        os.path.getsize os.path.getmtime shutil.rmtree"""),
        "FileNotFoundError",
    ),
    **dict.fromkeys(
        _words("""os.open os.rename os.replace os.mkdir os.makedirs os.chmod os.symlink shutil.copy
        shutil.copy2 shutil.copyfile shutil.copytree shutil.move subprocess.run subprocess.call
        subprocess.Popen socket.create_connection socket.gethostbyname smtplib.SMTP
        zipfile.ZipFile"""),
        "OSError",
    ),
    **dict.fromkeys(
        ["subprocess.check_call", "subprocess.check_output"], "subprocess.CalledProcessError"
    ),
    **{f"requests.{verb}": "requests.ConnectionError" for verb in _VERBS},
    **{f"httpx.{verb}": "httpx.ConnectError" for verb in _VERBS},
    "urllib.request.urlopen": "urllib.error.URLError",
    "urllib.request.urlretrieve": "urllib.error.URLError",
}
IO_METHODS = {
    **dict.fromkeys(_words("read_text read_bytes iterdir"), "FileNotFoundError"),
    **dict.fromkeys(_words("write_text write_bytes"), "OSError"),
    **dict.fromkeys(_words("recv sendall"), "ConnectionError"),
}
PATH_METHODS = _words("open unlink mkdir rmdir stat rename")
TOLERANT_KEYWORDS = _words("exist_ok missing_ok ignore_errors")


def varies_in_length(name: str) -> bool:
    word = last_word(name)
    return word in VARYING_ITEMS or word.endswith(("s", "list", "argv"))
