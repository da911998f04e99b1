"""Write LICENSE-THIRD-PARTY: the licences of the crates that a wheel or a binary is built from."""

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--features", "python"]
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def linked_crates() -> list[dict[str, Any]]:
    tree = cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    packages = json.loads(cargo("metadata", "--format-version", "1"))["packages"]
    return [crate for crate in packages if (crate["name"], f"v{crate['version']}") in linked]


def main() -> None:
    index = ["This software is built from the following crates, whose licences follow.\n"]
    users = defaultdict(list)
    for crate in linked_crates():
        name = f"{crate['name']} {crate['version']}"
        facts = [crate["license"], crate["repository"], ", ".join(crate["authors"])]
        index.append(f"{name}: {'; '.join(filter(None, facts))}")
        for path in sorted(Path(crate["manifest_path"]).parent.iterdir()):
            if path.is_file() and LICENCE_FILE.match(path.name):
                users[path.read_text(encoding="utf-8", errors="replace").strip()].append(name)
    texts = [f"\n{'=' * 80}\n{', '.join(names)}\n\n{text}" for text, names in users.items()]
    (ROOT / "LICENSE-THIRD-PARTY").write_text("\n".join([*index, *texts, ""]), encoding="utf-8")


if __name__ == "__main__":
    main()
