"""A small Django site, whose views call services that call a store."""

import textwrap

from tests.archrel.diff.shop import edited

_FILES = {
    "club/__init__.py": "",
    "club/urls.py": """
        from django.urls import path

        from club.web import views

        urlpatterns = [path("a", views.detail), path("b", views.page), path("c", views.card)]
    """,
    "club/web/__init__.py": "",
    "club/web/views.py": """
        from django.http import Http404, HttpResponse

        from club.core import _mail, people
        from club.core.models import Member

        TITLE = "Club"


        def detail(request, key):
            try:
                member = Member.objects.get(pk=key)
            except Member.DoesNotExist:
                raise Http404("No such member")
            return HttpResponse(member.label())


        def page(request):
            try:
                number = int(request.GET.get("page", "1"))
                people.check(number)
            except (ValueError, people.Closed):
                number = 1
            return HttpResponse(people.heading(number, loud=True).strip())


        def card(request):
            name = request.GET.get("name")
            if name is None:
                return HttpResponse("Who?")
            _mail.ping(name.lower())
            return HttpResponse(Member().label())
    """,
    "club/core/__init__.py": "",
    "club/core/models.py": """
        from django.db import models


        class Member(models.Model):
            def label(self):
                return str(self.pk)
    """,
    "club/core/people.py": """
        class Closed(Exception):
            pass


        def check(number):
            if number > 99:
                raise Closed(number)


        def heading(number, loud=False):
            text = f"Page {number}"
            return text.upper() if loud else text
    """,
    "club/core/_mail.py": """
        import requests


        def ping(name):
            requests.post("https://mail.example.org", data=name, timeout=5)
    """,
}
SITE = {path: textwrap.dedent(text).lstrip() for path, text in _FILES.items()}
VIEWS, MODELS = "club/web/views.py", "club/core/models.py"
PEOPLE, MAIL = "club/core/people.py", "club/core/_mail.py"


def changed(path, old, new, files=SITE):
    return edited(path, old, new, files)


def under(settings, files=SITE):
    return files | {"archrel.toml": settings}
