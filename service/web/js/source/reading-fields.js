// The options of /v1/import that the page knows, under their names in the API.

/** The options that name a column. The sheet sets them, and messages call them by these names. */
export const COLUMN_ROLES = {
  date: "Date",
  week: "Week number",
  month: "Month",
  reported_on: "Date reported",
  published_on: "Date published",
  location_column: "Place",
  group_column: "Group",
  sum_over: "Subgroups, added up",
  new_cases: "Counts",
  active: "Level",
  cumulative_cases: "Running total",
  cumulative_deaths: "Running total of deaths",
  cumulative_recovered: "Running total of recoveries",
  measure_columns: "Forecast as a group",
  place_columns: "Values of one place",
  signal: "Signal",
  capacity_column: "Capacity",
  population_column: "Population",
  reporting_column: "Sites reporting",
  ignore_columns: "Not used",
  sheet: "Sheet",
};

export const LIST_OPTIONS = [
  "where",
  "sum_over",
  "place_columns",
  "measure_columns",
  "signal",
  "ignore_columns",
  "not_reported",
];

const { new_cases, active, cumulative_cases, cumulative_deaths, cumulative_recovered } =
  COLUMN_ROLES;

/**
 * The other options, each with fixed `choices` or else typed. `found` returns what the server
 * decided, from `read_as`.
 */
export const FIELDS = [
  {
    name: "measure",
    label: "The numbers are",
    choices: { new_cases, active, cumulative_cases, cumulative_deaths, cumulative_recovered },
  },
  { name: "line_list", label: "Each row is", blank: "A count", choices: { true: "One case" } },
  {
    name: "rolling_sum",
    label: "Each value covers",
    choices: { false: "Its own date", true: "The last 7 days" },
  },
  { name: "where", label: "Keep only rows with", example: "sex:f; age:65+" },
  { name: "not_reported", label: "Cells that mean no value", example: "n/a; ?" },
  {
    name: "lone_dates",
    label: "A date far from the rest",
    choices: { keep: "Keep it", drop: "Drop it" },
  },
  { name: "location", label: "Only this place" },
  { name: "group", label: "Only this group" },
  { name: "header_row", label: "Headings are in row", found: (readAs) => readAs.header_row },
  { name: "year", label: "Year, or its column", example: "2024" },
  {
    name: "ignore_report_dates",
    label: "Dates of report are",
    blank: "Used",
    choices: { true: "Ignored" },
  },
  {
    name: "week_dates",
    label: "A week’s date is its",
    choices: { start: "First day", end: "Last day" },
  },
  {
    name: "day_first",
    label: "03/04 means",
    choices: { true: "3 April", false: "4 March" },
    found: (readAs) => ({ day_first: "true", month_first: "false" })[readAs.date_order],
  },
  {
    name: "week_system",
    label: "Weeks run",
    choices: { iso: "Monday to Sunday (ISO)", mmwr: "Sunday to Saturday (MMWR)" },
    found: (readAs) => readAs.week_system,
  },
  {
    name: "decimal",
    label: "Decimal mark",
    choices: { ".": "Point: 1,234.5", ",": "Comma: 1.234,5" },
    found: (readAs) => readAs.decimal,
  },
  {
    name: "separator",
    label: "Between cells",
    choices: { ",": "Comma", ";": "Semicolon", tab: "Tab", "|": "Bar", space: "Space" },
    found: (readAs) => readAs.separator,
    isForText: true,
  },
  {
    name: "encoding",
    label: "Encoding",
    example: "cp1252",
    found: (readAs) => readAs.encoding,
    isForText: true,
  },
];
