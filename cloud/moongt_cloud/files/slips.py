"""Catches slips of the hand in a table of sets."""

import numpy as np

from moongt_cloud.files.table import Table
from moongt_cloud.radiometry.robust import robust_sigma
from moongt_cloud.reduction.inputs import Sets

_SLIP_DB = 6
_WARMEST_REFERENCE_DB = 20
_ODD_DB, _ODD_SIGMAS, _FEWEST_TO_COMPARE = 0.25, 6, 4


def check_for_slips(table: Table, sets: Sets) -> None:
    """Refuses what cannot be a reading, and notes what is merely unlike the rest."""
    _refuse_far_readings(table, sets)
    _refuse_a_setting(table, sets)
    _note_odd_sets(table, sets)


def _refuse_far_readings(table: Table, sets: Sets) -> None:
    """A lost sign or digit moves a reading further than any sky does."""
    columns = {"on": sets.on_dbm, "off": sets.off_dbm, "reference": sets.ref_dbm}
    for name, power_dbm in columns.items():
        if np.isnan(power_dbm).all():
            continue
        apart_db = np.abs(power_dbm - np.nanmedian(power_dbm))
        for index in np.flatnonzero(apart_db > _SLIP_DB)[:1]:
            raise table.error(
                int(index),
                f"the {name} reading of {power_dbm[index]:g} dBm is {apart_db[index]:.0f} dB from "
                "the other sets; correct it or delete the row",
            )
    above_db = sets.ref_dbm - sets.off_dbm
    for index in np.flatnonzero(above_db > _WARMEST_REFERENCE_DB)[:1]:
        raise table.error(
            int(index),
            f"the reference reading is {above_db[index]:.0f} dB above the off reading, more than "
            "any sky gives; check the column's sign and unit",
        )


def _refuse_a_setting(table: Table, sets: Sets) -> None:
    first_dbm = sets.ref_dbm[0]
    fixed = len(sets) > 1 and np.all(sets.ref_dbm == np.round(first_dbm))
    if fixed and np.any(sets.off_dbm % 1):
        raise table.error(
            0,
            f"the reference is {first_dbm:g} dBm in every row, like an analyser's reference level; "
            "it should be the power of the low sky, so rename or delete the column",
        )


def _note_odd_sets(table: Table, sets: Sets) -> None:
    """Against the off reading, since the gain may drift from set to set."""
    for name, power_dbm in (("on", sets.on_dbm), ("reference", sets.ref_dbm)):
        given = ~np.isnan(power_dbm)
        if given.sum() < _FEWEST_TO_COMPARE:
            continue
        rise_db = (power_dbm - sets.off_dbm)[given]
        apart_db = rise_db - np.median(rise_db)
        odd = np.abs(apart_db) > max(_ODD_DB, _ODD_SIGMAS * robust_sigma(apart_db))
        for row, gap_db in zip(sets.rows[given][odd][:3], apart_db[odd], strict=False):
            table.note(
                f"In row {row}, {name} less off is {gap_db:+.2f} dB from the other sets. "
                "It was used; check it for a slip."
            )
