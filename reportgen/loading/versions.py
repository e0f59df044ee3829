"""What becomes of a file's values when it is gone, or when another version of it arrives.

A new version replaces the old one over the period that it covers, and its rows that did not change keep their rank
among overlapping files. What no file holds any more is kept.
"""

from typing import Any

import polars as pl

Row = dict[str, Any]
_SAME_VALUE = ("channel_key", "time_utc", "value")
_LEAST_COVER = 0.1  # a version with fewer of the old one's stamps than this is a new download with a slip in it


def ranked_as_before(values: pl.DataFrame, before: pl.DataFrame, has_grown: bool) -> pl.DataFrame:
    """For the same file, read again. Its values or its stamps may now differ. What it has grown by is new."""
    ranks = before.group_by("time_utc").agg(rank=pl.max("arrival"))
    ranked = values.join(ranks, "time_utc", how="left", maintain_order="left")
    is_new = (pl.col("time_utc") > before["time_utc"].max()) if has_grown and before.height else pl.lit(False)
    lowest = pl.when(~is_new).then(pl.lit(before["arrival"].min(), pl.Int32))
    return ranked.with_columns(arrival=pl.coalesce("rank", lowest, "arrival")).drop("rank")


def _with_ranks(values: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """Adds `rank`: the arrival of the same value among `others`, or null."""
    ranks = others.select(*_SAME_VALUE, rank="arrival")
    return values.join(ranks, _SAME_VALUE, how="left", maintain_order="left")


def overlap(one: Row, other: Row) -> bool:
    return bool(one["first_time_utc"] <= other["last_time_utc"] and other["first_time_utc"] <= one["last_time_utc"])


def _is_own(old: Row, new: Row) -> bool:
    """Whether they stood in one place. Members of an archive that hold other sensors are other files."""
    is_alike = old["member"] == new["member"] or bool(set(old["channel_keys"]) & set(new["channel_keys"]))
    return old["path"] == new["path"] and is_alike


def _has_just_gone(row: Row) -> bool:
    return bool(row["is_gone"] and not row["is_partial"] and not row["gone_since"])


def settle_versions(
    files: dict[int, Row], values: dict[int, pl.DataFrame], arrivals: dict[int, tuple[int, ...]]
) -> list[str]:
    """Changes `files` and `values` in place, and returns notices. An arrival lists the file_ids it replaces."""
    gone, successions, notices = [row for row in files.values() if row["is_gone"]], [], []
    for file_id, replaced in arrivals.items():
        new = files[file_id]
        moved = [files[n] for n in replaced if n in files and not files[n]["is_gone"]]
        has_own = any(_is_own(old, new) and overlap(old, new) for old in gone)
        for old in sorted(gone + moved, key=lambda row: row["file_id"]):
            is_own = _is_own(old, new) or (old["file_id"] in replaced and not old["is_gone"])
            if not (overlap(old, new) and (is_own or _has_just_gone(old))):
                continue
            ranked, old_values = _with_ranks(values[file_id], values[old["file_id"]]), values[old["file_id"]]
            same = ranked["rank"].count()
            is_namesake = old["name"] == new["name"] and set(old["channel_keys"]) & set(new["channel_keys"])
            is_alike = is_namesake or 2 * same >= min(ranked.height, old_values.height)
            if is_own or (is_alike and not has_own):  # a file that grew is no version of another that was archived
                values[file_id] = ranked.with_columns(arrival=pl.coalesce("rank", "arrival")).drop("rank")
                successions += [(old, new, same)] if old["is_gone"] else []
    whole = {row["file_id"] for row in gone if not row["is_partial"]}
    for old, new, same in successions:
        before = values[old["file_id"]]
        rest = _not_replaced(before, values[new["file_id"]], old, new, old["file_id"] in whole)
        if before.height - rest.height > same:
            notices.append(f"{new['name']}: the file has changed; its earlier values were replaced.")
        if rest.height < before.height:
            values[old["file_id"]] = rest
            _shrink(old, rest)
    present = [row for row in files.values() if not row["is_gone"]]
    for old in gone:
        _give_up_if_held(old, [row for row in present if overlap(old, row)], values)
    return notices


def _not_replaced(old: pl.DataFrame, new: pl.DataFrame, was: Row, facts: Row, is_last_version: bool) -> pl.DataFrame:
    """Rows that the new version leaves out of its own period were deleted on purpose, and so was a stray stamp."""
    stamps, old_stamps = new["time_utc"].unique(), old["time_utc"].unique().sort()
    replaced = old_stamps.is_in(stamps.implode())
    if is_last_version and len(old_stamps):
        inside = old_stamps.is_between(facts["first_time_utc"], facts["last_time_utc"])
        if int(stamps.is_between(old_stamps[0], old_stamps[-1]).sum()) >= _LEAST_COVER * int(inside.sum()):
            replaced |= inside | ~old_stamps.is_between(was["first_time_utc"], was["last_time_utc"])
    kept = pl.col("time_utc").is_in(old_stamps.filter(~replaced).implode())
    if was["name"] != facts["name"]:  # another file says nothing about the sensors that it lacks
        kept |= ~pl.col("channel_key").is_in(facts["channel_keys"])
    return old.filter(kept)


def _shrink(row: Row, rest: pl.DataFrame) -> None:
    times = rest["time_utc"]
    row["is_partial"] = True
    if rest.height:
        row |= {"rows": times.n_unique(), "first_time_utc": times.min(), "last_time_utc": times.max()}
        row["channel_keys"] = [key for key in row["channel_keys"] if key in rest["channel_key"]]


def _give_up_if_held(old: Row, present: list[Row], values: dict[int, pl.DataFrame]) -> None:
    """If other files hold every one of its values, nothing is gone. They take over its rank where that is higher."""
    own = rest = values[old["file_id"]]
    for row in present:
        rest = rest.join(values[row["file_id"]], _SAME_VALUE, how="anti")
    if own.height and rest.is_empty():
        values[old["file_id"]] = rest
        for file_id in (row["file_id"] for row in present):
            ranked = _with_ranks(values[file_id], own)
            values[file_id] = ranked.with_columns(arrival=pl.max_horizontal("rank", "arrival")).drop("rank")
