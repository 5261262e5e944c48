"""Lists each public name that has no description in a folder of Doxygen's XML, and then fails."""

import sys
from pathlib import Path
from typing import Iterator
from xml.etree import ElementTree


def is_described(element: ElementTree.Element) -> bool:
    parts = (element.find("briefdescription"), element.find("detaileddescription"))
    return any(part is not None and "".join(part.itertext()).strip() for part in parts)


def undocumented_names(compound: ElementTree.Element) -> Iterator[str]:
    owner = compound.findtext("compoundname", "")
    if compound.get("kind") == "dir" or compound.get("prot") == "private" or owner == "std":
        return
    if not is_described(compound):
        yield owner
    for member in compound.iter("memberdef"):
        if member.get("prot") == "private":
            continue
        for element in (member, *member.iter("enumvalue")):
            if not is_described(element):
                yield f"{owner}: {element.findtext('name')}"


def main(folder: Path) -> int:
    compounds = [
        compound
        for file in sorted(folder.glob("*.xml"))
        for compound in ElementTree.parse(file).iter("compounddef")
    ]
    missing = [name for compound in compounds for name in undocumented_names(compound)]
    for name in missing:
        print(f"undocumented: {name}", file=sys.stderr)
    return 1 if missing or not compounds else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
