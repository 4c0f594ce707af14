"""How much one request may ask for. Each limit is checked before the work that it bounds."""

from pydantic import BaseModel, PositiveInt

MEGABYTE = 2**20


class Limits(BaseModel):
    max_body_bytes: PositiveInt = 64 * MEGABYTE
    max_unpacked_bytes: PositiveInt = 256 * MEGABYTE
    max_steps: PositiveInt = 20_000
    max_report_rows: PositiveInt = 1_000_000
    max_triangle_cells: PositiveInt = 20_000_000
    max_locations: PositiveInt = 5_000
    max_horizon_days: PositiveInt = 730
    max_json_depth: PositiveInt = 32
    max_json_values: PositiveInt = 8_000_000
    max_hubverse_rows: PositiveInt = 3_500_000
    max_sample_values: PositiveInt = 50_000_000
    max_backtest_origins: PositiveInt = 200
    max_batch_origins: PositiveInt = 1_000
    max_scenarios: PositiveInt = 20
