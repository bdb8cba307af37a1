"""Demand with stations down the side and along the top."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from rnvm_core.arrays import Floats, Ints, ints
from rnvm_core.plugin import InputError, StationFinder
from rnvm_core.stations import fold
from rnvm_core.wording import amount
from rnvm_plugins.loaders.demand.entries import Entries
from rnvm_plugins.loaders.demand.orientation import Ends, rows_told
from rnvm_plugins.loaders.sheets.numbers import number_faults, read_numbers
from rnvm_plugins.loaders.sheets.options import Reader
from rnvm_plugins.loaders.sheets.sheet import Sheet, some
from rnvm_plugins.loaders.sheets.table import says_total

_LABEL_COLUMNS = 4
_MOST_STATIONS = 20_000
_NOBODY = ("-", "–", "—", ".")


class Matrix:
    """`top` is the row, and `side` the column, that holds the stations."""

    def __init__(self, sheet: Sheet, finder: StationFinder, reader: Reader) -> None:
        self._sheet, self._reader, self._finder = sheet, reader, finder
        self._identity = cache(self._identify)
        self.top, self.side = self._corner()

    @property
    def found(self) -> bool:
        return self.top >= 0

    def read(self, rows_are: Ends | None) -> Entries:
        sheet, reading = self._sheet, self._reader.reading
        self._reader.refuse(sheet.name, "a matrix", "columns", "where")
        body = sheet.grid[self.top + 1 :]
        columns = np.flatnonzero(sheet.grid[self.top :].any(axis=0))
        columns = ints(columns[columns > self.side])
        rows = ints(np.flatnonzero(body[:, self.side :].any(axis=1)) + self.top + 1)
        filled = sheet.grid[np.ix_(rows, columns)].any(axis=1)
        stations = np.array([self._finder.knows(sheet.text(row, self.side)) for row in rows])
        remarks, rows = rows[~filled & ~stations], rows[filled | stations]
        if len(remarks):
            reading.note(
                f"{sheet.name}: rows without figures left out: {some(str(sheet.number(row)) for row in remarks)}."
            )
        values = read_numbers(sheet, rows, columns.tolist(), self._reader)

        down, across = sheet.grid[rows, self.side], sheet.grid[self.top, columns]
        row_totals = self._totals(down, across, values)
        column_totals = self._totals(across, down, values.T)
        totals = sheet.spell(down[row_totals]), sheet.spell(across[column_totals])
        if any(totals):
            reading.note(f"{sheet.name}: rows and columns of totals left out: {sum(map(len, totals))}.")
        rows, columns = rows[~row_totals], columns[~column_totals]
        down, across, values = (
            down[~row_totals],
            across[~column_totals],
            values[~row_totals][:, ~column_totals],
        )

        faults = self._faults(rows, columns, values)
        values = np.nan_to_num(values).clip(0)
        self._check_shape(down, across, values)
        at_row, at_column = np.nonzero(np.outer(down > 0, across > 0))
        ends = [down[at_row], across[at_column]]
        if (rows_are or self._orientation(remarks, *totals)) == "destinations":
            ends.reverse()
        return Entries(sheet, ints(ends), values[at_row, at_column], faults)

    def _identify(self, code: int) -> str:
        text = self._sheet.texts[code]
        return next(iter(self._finder.matches(text)), fold(text))

    def _corner(self) -> tuple[int, int]:
        """Where most labels along the top come back down the side. Of several sets, the innermost."""
        grid, best, corner = self._sheet.grid, 2, (-1, -1)
        for top in self._sheet.top():
            for side in range(min(_LABEL_COLUMNS, grid.shape[1] - 2)):
                if self._finder.knows(self._sheet.text(top, side)):
                    break
                cells = grid[top, side + 1 :], grid[top + 1 : top + 1 + _MOST_STATIONS, side]
                across, down = (
                    {self._identity(code) for code in np.unique(c).tolist()} - {""} for c in cells
                )
                shared = across & down
                known = [len(labels & self._finder.stations.keys()) for labels in (across, down)]
                # Figures can repeat by chance, and so can a header, but not as stations.
                fit = max(len(shared) if self._are_names(shared) else 0, min(known))
                if (
                    fit >= best
                    and 2 * fit >= min(len(across), len(down))
                    and (corner[0] < 0 or self._adjoins(corner[0], top))
                ):
                    best, corner = fit, (top, side)
        return corner

    def _are_names(self, labels: set[str]) -> bool:
        return not all(map(str.isdigit, labels))

    def _adjoins(self, first: int, second: int) -> bool:
        return second - first <= 1

    def _totals(self, labels: Ints, opposite: Ints, values: Floats) -> np.ndarray:
        """Per line: whether it is no station's, and is called a total or holds the sums of the others."""
        texts, values = self._sheet.spell(labels), np.nan_to_num(values)
        strangers = np.array([not self._finder.knows(text) for text in texts])
        totals = strangers & np.array([says_total(text) for text in texts])
        partners = set(map(self._identity, opposite.tolist())) - {""}
        for at in {0, len(labels) - 1}:
            if strangers[at] and self._identity(labels[at]) not in partners and len(labels) > 2:
                others = values[~totals].sum(axis=0) - values[at]
                sums = values[at].any() and np.mean(np.isclose(values[at], others, rtol=0.01)) > 0.6
                totals[at] |= sums or fold(texts[at]) in ("entries", "exits", "boardings", "alightings")
        return totals

    def _faults(self, rows: Ints, columns: Ints, values: Floats) -> list[str]:
        sheet = self._sheet
        down, across = sheet.grid[rows, self.side], sheet.grid[self.top, columns]
        cells = sheet.grid[np.ix_(rows, columns)]
        faults = [f"{sheet.where(row)}: there are figures, but no station." for row in rows[down == 0]]
        faults += [
            f"{sheet.where(rows[np.argmax(cells[:, at] > 0)])}: column {columns[at] + 1} has no station above it."
            for at in np.flatnonzero((across == 0) & cells.any(axis=0))
        ]
        lengths = sheet.widths[rows]
        if sheet.separator and not np.all(np.diff(lengths) == 1):
            needed = columns[across > 0][-1] + 1
            faults += [
                f"{sheet.where(row)}: {sheet.widths[row]} cells where the matrix has {needed}."
                for row in rows[lengths < needed]
            ]
        nobody = [0, *(code for code in np.unique(cells[np.isnan(values)]) if sheet.texts[code] in _NOBODY)]
        blank, between = np.isin(cells, nobody), ~self._same(down, across) & (across > 0)
        if count := int((blank & between).sum()):
            self._reader.reading.note(f"{sheet.name}: empty cells taken as no passengers: {count:,}.")
        at_row, at_column = np.nonzero(between & ~blank & ~(values >= 0))
        what = [f"under '{label}', the figure" for label in sheet.row(self.top)]
        return faults + number_faults(
            sheet, rows[at_row], columns[at_column], values[at_row, at_column], what
        )

    def _same(self, down: Ints, across: Ints) -> np.ndarray:
        names = [self._identity(code) for code in (*down.tolist(), *across.tolist())]
        numbers = np.unique(names, return_inverse=True)[1]
        return numbers[: len(down), None] == numbers[len(down) :]

    def _check_shape(self, down: Ints, across: Ints, values: Floats) -> None:
        sheet, warn = self._sheet, self._reader.reading.warn
        same = self._same(down, across)
        lacking = {
            "a row but no column": down[~same.any(axis=1)],
            "a column but no row": across[~same.any(axis=0)],
        }
        for what, codes in lacking.items():
            if names := list(filter(None, sheet.spell(codes))):
                warn(
                    f"{sheet.name}: the matrix is not square. Stations with {what}: {len(names):,} ({some(names)})."
                )
        if len(down) == len(across) > 2 and same.diagonal().all():
            halves = np.triu(values, 1).sum(), np.tril(values, -1).sum()
            if min(halves) == 0 < max(halves):
                warn(
                    f"{sheet.name}: half of the matrix is empty, so all {amount(max(halves))} passengers travel one way."
                )

    def _orientation(self, remarks: Ints, row_totals: list[str], column_totals: list[str]) -> Ends:
        sheet, reading = self._sheet, self._reader.reading
        told = {ends: label for label, ends in self._labels(remarks) if ends}
        if not told:
            # The total of a row stands in a column, and is named after the rows.
            named = [(label, rows_told(label, "rows")) for label in column_totals]
            named += [(label, rows_told(label, "columns")) for label in row_totals]
            told = {ends: label for label, ends in named if ends}
        how = 'set rows = "{}" under [demand] in a study file'
        if len(told) > 1:
            raise InputError(
                f"{sheet.name}: '{told['origins']}' says that the rows are origins, and "
                f"'{told['destinations']}' that they are destinations. To settle it, {how.format('origins')}, "
                'or "destinations".'
            )
        if "destinations" in told:
            reading.note(f"{sheet.name}: the rows are destinations, going by '{told['destinations']}'.")
            return "destinations"
        if not told:
            reading.warn(
                f"{sheet.name}: assumed that the rows are origins. If not, {how.format('destinations')}."
            )
        return "origins"

    def _labels(self, remarks: Ints) -> Iterator[tuple[str, Ends | None]]:
        sheet = self._sheet
        # pandas names the columns in the corner, and the rows in a row of its own under it.
        under = sheet.text(self.top + 1, self.side) if self.top + 1 in remarks else ""
        yield under, rows_told(under, "rows")
        for row in [row for row in sheet.top() if row <= self.top + 1]:
            for column, label in enumerate(
                sheet.row(row) if row < self.top else sheet.row(row)[: self.side + (row == self.top)]
            ):
                if column > self.side or (row == self.top and rows_told(under, "rows")):
                    yield label, rows_told(label, "columns" if row >= self.top - 2 else None)
                else:
                    yield label, rows_told(label, "rows" if row >= self.top - 1 else None, row == self.top)
