"""What a user does in a notebook and on an explorer, for a Playwright page."""

import ast
import time

TIMEOUT = 120_000

# The figure of this name in the n-th explorer on the page, and its view.
_FIND = """
const find = (name, n) => {
  const root = document.querySelectorAll(".specre-explorer, main:has(> .specre-stage)")[n];
  const holder = root?.querySelector(`[data-plot="${name}"]`);
  const copies = [window.Bokeh, ...(window.specreTestCopies ?? [])];
  return holder && copies.flatMap((B) => B.index.roots).find((view) => holder.contains(view.el));
};
"""

# A subshell may answer the controls later than the kernel does a cell.
_CONTROLS_ANSWERED = """
[...jupyterapp.shell.currentWidget.sessionContext.session.kernel._futures.values()]
  .every((future) => future.msg.header.msg_type !== "comm_msg")
"""


def watch_console(page):
    """A list that fills with the page's errors, and with any request that leaves this machine."""
    errors = []
    page.on(
        "console", lambda m: m.type == "error" and errors.append(f"{m.text} {m.location['url']}")
    )
    page.on("pageerror", lambda error: errors.append(f"{error}\n{error.stack}"))
    local = ("http://127.0.0.1", "blob:", "data:", "file:")
    page.on("request", lambda r: r.url.startswith(local) or errors.append(f"fetched {r.url}"))
    page.set_default_timeout(TIMEOUT)
    return errors


def open_notebook(page, url):
    """Open it with the file browser folded away, and wait for its kernel."""
    page.goto(url)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")


def command(page, name, **arguments):
    script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }"
    page.evaluate(script, [name, arguments])


def run_all(page):
    command(page, "notebook:run-all-cells")


def run_cell(page, index):
    page.evaluate("(i) => { jupyterapp.shell.currentWidget.content.activeCellIndex = i }", index)
    command(page, "notebook:run-cell")


def kernel(page, code, expression="None"):
    """Run statements in the notebook's kernel, and return the value of a literal expression."""
    reply = page.evaluate(
        """async ([code, value]) => {
          const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
          const request = { code, user_expressions: { value }, store_history: false };
          for (;;) {  // the kernel drops what reaches it just after a cell has failed
            const { content } = await kernel.requestExecute(request).done;
            if (content.status !== "aborted") return content;
          }
        }""",
        [code, f"repr({expression})"],
    )
    value = reply if reply["status"] != "ok" else reply["user_expressions"]["value"]
    assert value["status"] == "ok", "\n".join(value.get("traceback", [value["status"]]))
    return ast.literal_eval(ast.literal_eval(value["data"]["text/plain"]))


def value(page, expression):
    return kernel(page, "", expression)


def wait_until(page, condition):
    """Wait for a Python expression to hold in the kernel, and for what follows to be drawn."""
    deadline = time.monotonic() + TIMEOUT / 1000
    while not value(page, condition):
        assert time.monotonic() < deadline, condition
        time.sleep(0.1)
    settle(page)


def on_plot(page, body, name="alpha-plane", n=0, argument=None):
    """Evaluate JavaScript in which ``view`` is the plot's view and ``arg`` the argument."""
    script = f"([name, n, arg]) => {{ {_FIND} const view = find(name, n); return {body} }}"
    return page.evaluate(script, [name, n, argument])


def wait_for_plot(page, name="alpha-plane", n=0):
    page.wait_for_function(
        f"([name, n]) => {{ {_FIND} const view = find(name, n);"
        " return view?.is_idle && view.model.renderers.some((r) => r.data_source.length) }",
        arg=[name, n],
    )


def settle(page):
    """Wait until the kernel has answered everything, and the answers are drawn."""
    page.wait_for_function("!document.querySelector('.specre-canvas[aria-busy]')")
    kernel(page, "")
    page.wait_for_function(_CONTROLS_ANSWERED)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def layer(page, source, name="alpha-plane", n=0):
    """The columns of one of a plot's data sources: field, cloud, lines, points, labels or start."""
    body = """JSON.parse(JSON.stringify(
      view.model.renderers.map((r) => r.data_source).find((s) => s.name.endsWith(arg)).data,
      (key, item) => ArrayBuffer.isView(item) ? [...item] : item))"""
    return on_plot(page, body, name, n, source)


def marker(page, n=0):
    start = layer(page, "start", n=n)
    return complex(start["x"][0], start["y"][0])


def ranges(page, name="alpha-plane", n=0):
    body = "[view.model.x_range, view.model.y_range].flatMap((r) => [r.start, r.end])"
    return on_plot(page, body, name, n)


def pixel(page, z, name="alpha-plane", n=0):
    """Where the point x + iy of a plot is in the window, once the plot is scrolled into it."""
    body = """(view.el.scrollIntoView({ block: "nearest" }), [
      view.el.getBoundingClientRect().left + view.frame.x_scale.compute(arg[0]),
      view.el.getBoundingClientRect().top + view.frame.y_scale.compute(arg[1])])"""
    return on_plot(page, body, name, n, [complex(z).real, complex(z).imag])


def drag(page, *points, name="alpha-plane", n=0, release=True, steps=6):
    page.mouse.move(*pixel(page, points[0], name, n))
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*pixel(page, point, name, n), steps=steps)
    if release:
        page.mouse.up()
    settle(page)


def drag_start(page, to, n=0, release=True):
    drag(page, marker(page, n), to, n=n, release=release)


def click(page, z, name="alpha-plane", n=0):
    page.mouse.click(*pixel(page, z, name, n))
    settle(page)


def explorer(page, n=0):
    return page.locator(".specre-explorer").nth(n)


def press(page, label, n=0):
    """Click the button or tab with this text."""
    explorer(page, n).get_by_role("button", name=label, exact=True).first.click()
    settle(page)


def open_panel(page, tab, title, n=0):
    """Click a tab, and then one of its panels, unless they are open already."""
    for label in (tab, title):
        if "mod-active" not in explorer(page, n).get_by_role(
            "button", name=label, exact=True
        ).get_attribute("class"):
            press(page, label, n)


def choose(page, description, option, n=0):
    """Pick from the drop-down list with this description."""
    explorer(page, n).get_by_label(description, exact=True).select_option(label=option)
    settle(page)
