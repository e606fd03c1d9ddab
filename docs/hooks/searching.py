"""An MkDocs hook that makes the search work in a manual that is opened from a folder.

There, a browser starts no worker from a file, but does start one from a text.
"""

import json
from pathlib import Path
from typing import Any

_SCRIPT = """if (location.protocol === "file:") {
  const source = URL.createObjectURL(new Blob([%s], {type: "text/javascript"}));
  window.Worker = class extends Worker { constructor() { super(source); } };
}
"""


def on_post_build(config: Any) -> None:
    site = Path(config.site_dir)
    (worker,) = site.glob("assets/javascripts/workers/search.*.js")
    (script,) = config.extra["polyfills"]
    (site / script).write_text(_SCRIPT % json.dumps(worker.read_text(encoding="utf-8")), encoding="utf-8")
