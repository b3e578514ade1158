"""A change to a class's fields breaks the code that still uses the old ones."""

import pytest

BASE = {
    "shelf/__init__.py": "",
    "shelf/models.py": """
from dataclasses import dataclass

import pydantic
from django.contrib.auth.models import AbstractUser
from django.db import models

class Titled(models.Model):
    title = models.CharField()

class Book(Titled):
    id = models.AutoField()
    pages = models.IntegerField()

class Reader(AbstractUser):
    email = models.EmailField()

class Wish(pydantic.BaseModel):
    text: str = ""

@dataclass
class Loan:
    book: Book
""",
    "shelf/__main__.py": """
from shelf.models import Book, Loan, Reader, Wish

def main():
    book = Book.objects.get(pk=1)
    print(book.title, book.id, Reader().email)
    Book.objects.all().filter(title__startswith="A")
    Book.objects.annotate(n=1).filter(n=1)
    Book(pages=1)
    print(Wish().text)
    Loan(book)

main()
""",
}
MIGRATION = {"shelf/migrations/0002_name.py": "renamed = dict(old_name='title', new_name='name')"}


def edited(old, new, files=BASE, path="shelf/models.py"):
    assert old in files[path]
    return files | {path: files[path].replace(old, new)}


@pytest.mark.parametrize(
    ("head", "lines", "reason"),
    [
        (edited("title =", "name =") | MIGRATION, [5, 6], "has lost its field title"),
        (edited("    pages = models.IntegerField()\n", ""), [8], "has lost its field pages"),
        (edited("text:", "words:"), [9], "has lost its field text"),
        (edited("book: Book", "book: Book\n    days: int"), [10], "needs days"),
        (edited("book: Book", "pass"), [10], "takes 0 positional arguments"),
    ],
)
def test_each_use_that_is_left_fails(diff, head, lines, reason):
    result = diff(head, BASE)
    found = [(f["rule"], f["severity"], f["path"], f["line"]) for f in result["findings"]]
    assert found == [("broken-code", "fail", "shelf/__main__.py", line) for line in lines]
    assert all(reason in finding["message"] for finding in result["findings"])


@pytest.mark.parametrize(
    "head",
    [
        {path: text.replace("title", "name") for path, text in BASE.items()},
        edited("    id = models.AutoField()\n", ""),
        edited("email = models.EmailField()", "pass"),
        edited("book: Book", "book: Book\n    days: int = 7"),
        edited("    pages = models.IntegerField()\n", "", edited("title =", "pages = title =")),
        edited("n=1)", "title=1)", edited("title =", "name ="), "shelf/__main__.py"),
        edited(
            "    title = models.CharField()",
            "    pass\nclass Title(models.Model):\n    of = models.OneToOneField(Titled)",
        ),
    ],
    ids=["everywhere", "implicit", "inherited", "default", "moved up", "annotated", "related"],
)
def test_a_field_that_is_still_served_is_no_finding(diff, head):
    assert diff(head, BASE)["findings"] == []
