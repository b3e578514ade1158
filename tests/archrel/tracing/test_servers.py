"""Real servers on loopback. Each is stopped by its client, as soon as that has its last answer."""

import os
import socket
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

SHOP = """
    import threading
    both = threading.Barrier(2, timeout=30)
    def price(n): return 12 // int(n)
    def left(): pass
    def right(): pass
    def meet(side):
        both.wait()
        {"left": left, "right": right}[side]()
        both.wait()
"""
CLIENT = """
    import http.client, os, signal, sys, time
    from concurrent.futures import ThreadPoolExecutor
    def get(path):
        for _ in range(1200):
            try:
                connection = http.client.HTTPConnection("127.0.0.1", int(sys.argv[1]), timeout=60)
                connection.request("GET", path)
                break
            except ConnectionRefusedError:
                time.sleep(0.05)
        response = connection.getresponse()
        response.read()
        return response.status
    try:
        statuses = [get(p) for p in ("/price/3", "/price/0", "/price/0", "/absent", "/sorry")]
        statuses += ThreadPoolExecutor(2).map(get, ["/meet/left", "/meet/right"])
        print(*statuses, flush=True)
    finally:
        os.kill(int(sys.argv[2]), signal.SIGTERM)
"""
FLASK = """
    import flask, shop
    app = flask.Flask(__name__)
    @app.get("/price/<n>")
    def show(n): return str(shop.price(n))
    @app.get("/sorry")
    def sorry():
        try: return shop.price("x")
        except ValueError: return "Sorry", 500
    @app.get("/meet/<side>")
    def meeting(side):
        def stream():
            shop.meet(side)
            yield "met"
        return stream()
"""
DJANGO = """
    from django.conf import settings
    from django.core.management import execute_from_command_line
    from django.http import HttpResponse
    from django.urls import path
    import shop
    def show(request, n): return HttpResponse(shop.price(n))
    def sorry(request):
        try: return shop.price("x")
        except Exception: return HttpResponse(status=500)
    def meeting(request, side): return HttpResponse(shop.meet(side))
    urlpatterns = [path("price/<n>", show), path("sorry", sorry), path("meet/<side>", meeting)]
    settings.configure(ROOT_URLCONF=__name__, ALLOWED_HOSTS=["*"], SECRET_KEY="test")
    execute_from_command_line()
"""
FASTAPI = """
    import fastapi, shop
    app = fastapi.FastAPI()
    @app.get("/price/{n}")
    async def show(n): return shop.price(n)
    @app.get("/sorry")
    def sorry():
        try: return shop.price("x")
        except ValueError: return fastapi.Response(status_code=500)
    @app.get("/meet/{side}")
    def meeting(side): shop.meet(side)
"""


@pytest.mark.parametrize(
    ("source", "command"),
    [
        (FLASK, "-m flask --app web run --host 127.0.0.1 --port {}"),
        (DJANGO, "web.py runserver --noreload 127.0.0.1:{}"),
        (FASTAPI, "-m uvicorn web:app --host 127.0.0.1 --port {}"),
    ],
    ids=["flask", "django", "fastapi"],
)
def test_each_request_is_a_run(write_project, trace, capfd, source, command):
    folder = write_project({"shop.py": SHOP, "web.py": source})
    client = write_project({"client.py": CLIENT}, "client") / "client.py"
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    python = sys.executable
    script = f"{python} -I {client} {port} $$ & exec {python} {command.format(port)}"
    usage = trace(folder, "-c", script, program="sh")
    assert "200 500 500 404 500 200 200" in capfd.readouterr().out
    assert (usage.runs, usage.failures, usage.refusals) == (7, 3, 1)
    assert usage.crashes == {("price", 3, "ZeroDivisionError"): 2, ("price", 3, "ValueError"): 1}
    assert (usage.reached["price"], usage.reached["meet"]) == (4, 2)
    assert (usage.reached["left"], usage.reached["right"]) == (1, 1)
    assert usage.starts["show"] == 3
    assert "shop.py:<module>" in usage.only_on_import


def test_each_task_of_a_worker_is_a_run(write_project, trace):
    source = """
        import celery, shop
        from celery.contrib.testing.worker import start_worker
        app = celery.Celery(broker="memory://", backend="cache+memory://")
        app.conf.broker_transport_options = {"polling_interval": 0.01}
        @app.task(throws=(ValueError,))
        def charge(n): return shop.price(n)
        with start_worker(app, perform_ping_check=False, shutdown_timeout=60):
            for result in [charge.delay(n) for n in (1, 2, 0, "x")]:
                result.get(propagate=False, interval=0.01, timeout=60)
    """
    usage = trace(write_project({"shop.py": SHOP, "jobs.py": source}), "jobs.py")
    assert (usage.runs, usage.failures, usage.refusals, usage.status) == (4, 1, 1, 0)
    assert usage.crashes == {("price", 3, "ZeroDivisionError"): 1}
    assert usage.reached["price"] == 4
