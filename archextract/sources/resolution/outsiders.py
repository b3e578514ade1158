"""The top-level names that belong to the standard library or to other people's packages.

A file of such a name is imported only where Python is sure to find it, never on a guess.
"""

import sys
from collections.abc import Mapping

from archextract.project import FileFacts
from archextract.sources.packaging.read import Packaging

_PYTHON2_STANDARD = """
    BaseHTTPServer ConfigParser Cookie HTMLParser Queue SimpleHTTPServer SocketServer StringIO
    Tkinter UserDict UserList __builtin__ cPickle cStringIO cookielib copy_reg htmlentitydefs
    httplib thread urllib2 urlparse xmlrpclib
"""
STANDARD = sys.stdlib_module_names | frozenset(_PYTHON2_STANDARD.split())

_PRELOADED = """
    __future__ abc atexit builtins codecs encodings errno gc genericpath importlib io itertools
    marshal ntpath os posix posixpath runpy site stat sys time zipimport
"""
PRELOADED = frozenset(_PRELOADED.split())
"""Built in, frozen or loaded as Python starts, so that no file can take their place."""

_POPULAR = """
    aiohttp alembic anthropic attr attrs azure babel boto3 botocore bs4 celery click cryptography
    cv2 dateutil discord django docker dotenv elasticsearch fastapi flask gevent git github google
    graphql grpc gunicorn httpx jinja2 jsonschema jwt kafka keras kombu kubernetes langchain ldap
    lxml magic markdown marshmallow matplotlib mlflow msgpack mysql networkx numpy openai pandas
    paramiko PIL plotly psutil psycopg psycopg2 pydantic pygments pymongo pytest redis requests rich
    scipy selenium sendgrid serial setuptools six sklearn slack sqlalchemy starlette streamlit
    stripe telegram tensorflow toml torch tornado tqdm transformers twilio twisted typer urllib3
    uvicorn wandb websocket websockets werkzeug yaml zmq
"""


def outside_names(files: Mapping[str, FileFacts], packaging: Packaging) -> frozenset[str]:
    """Well-known packages, declared requirements, and what a module of that name itself imports."""
    folders = {folder for path in files for folder in path.split("/")[:-1]}
    wrapped = {
        stem
        for path, facts in files.items()
        if (stem := path.rpartition("/")[2].removesuffix(".py")) not in folders
        and any(name.startswith(stem) and name.partition(".")[0] == stem for name in facts.imports)
    }
    names = {*_POPULAR.split(), *packaging.requirements, *wrapped}
    return frozenset(names - packaging.distributions)
