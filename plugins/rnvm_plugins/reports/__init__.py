"""The files that --out writes. `figures` gives the report's figures to Python."""

from rnvm_core.plugin import Report, hookimpl


@hookimpl
def rnvm_reports() -> list[type[Report]]:
    from rnvm_plugins.reports.csv_tables import Csv
    from rnvm_plugins.reports.geojson import GeoJson
    from rnvm_plugins.reports.gtfs import Gtfs
    from rnvm_plugins.reports.page import Html

    return [Csv, GeoJson, Gtfs, Html]
