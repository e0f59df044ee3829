"""What the report must say of values whose files are gone."""

from reportgen.assessment.site import Concern, Site
from reportgen.wording import counted, listed


def question_archive(site: Site) -> None:
    gone = site["source_files"].filter("is_gone")
    if gone.height:
        names = listed(gone["name"].unique(maintain_order=True), 3)
        rows = counted(int(gone["rows"].sum()), "row")
        site.assume("Reading", f"{rows} from {names} are kept, though the files no longer hold them.", "file")
    if (mixed := gone.filter("is_mixed")).height:
        risk = (
            f"The record is mixed: {listed(mixed['name'].unique(maintain_order=True), 2)} was read with another unit, "
            "height or clock than the rest, and is no longer there to be read again."
        )
        remedy = "Put the archived files back so that all are read alike, or drop their values."
        site.concern(Concern("Reading", risk, 0.5, "C", "files were read in different ways", remedy))
