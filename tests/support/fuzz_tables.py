"""Coverage-guided fuzzing of the file reader: any bytes must give a result or a 4xx.

    pip install atheris
    python -m tests.support.fuzz_tables CORPUS_FOLDER -max_total_time=300 -max_len=1000

The first byte of an input picks the options and the rest is the file. Workbooks are left to the
seeded tests, since they are opened in a child process that the fuzzer cannot see into.
"""

import sys
import warnings
from datetime import date
from pathlib import Path

import atheris
import orjson

with atheris.instrument_imports(include=["service"]):
    from service.core.limits import Limits
    from service.errors import InflexionError, as_problem
    from service.read import FileOptions, read_file

LIMITS = Limits(max_steps=2_000, max_locations=20)
OPTIONS = (
    FileOptions(),
    FileOptions(line_list=True),
    FileOptions(week_system="mmwr", day_first=True),
    FileOptions(sum_over=["sex"], decimal=","),
    FileOptions(where=["sex:f"], location="A"),
    FileOptions(date="date", active="cases", location_column="country"),
    FileOptions(measure="active", encoding="cp1252"),
    FileOptions(line_list=True, location_column="country", week_system="iso"),
    FileOptions(week_system="iso", year="2023-24", sum_over=["sex"]),
    FileOptions(reported_on="seen", capacity_column="beds"),
    FileOptions(week="week", published_on="seen", week_system="iso"),
)
SEEDS = (
    "date,cases,deaths\n2020-04-01,1,0\n2020-04-02,NA,1\n2020-04-03,<5,1\nTotal,6,2\n",
    'Title\n\ndate;country;sex;cases\n1.4.2020;A;f;1,5\n1.4.2020;A;m;"1.200"\n2.4.2020;B;f;2\n',
    "province,country,1/22/20,1/23/20,1/24/20\n,A,1,2,3\nx,A,1,,4\ny,A,0,1,1\n,B,5,6,7\n",
    "year,week,country,cases\n2020,52,A,1\n2020,53,A,2\n2021,1,B,3\n",
    "year,month,day,sex,cases\n2020,4,1,f,1\n2020,4,1,all,2\n2020,4,2,f,3\n",
    "3 Apr 2020\t12\n4 Apr 2020\t1 500\nApr 5, 2020 10:00\t7\n",
    ",2020-W01,2020SunW2,W3 2020\ncases,1,2,3\ndeaths,0,1,1\n",
    '{"headers":[{"name":"dx"},{"name":"pe"},{"name":"ou"},{"name":"value"}],"metaData":'
    '{"items":{"u":{"name":"A"}}},"rows":[["d","2020W1","u","3"],["d","2020W3","v","4.0"]]}',
    '{"headers":["dx","pe","value"],"metaData":{"pe":["202001","202003"]},"rows":[["d","202002",3]]}',
    '{"orgUnit":"u","dataValues":[{"period":"202001","categoryOptionCombo":"a","value":"3"}]}',
    "date,seen,sex,cases,beds\n2020-04-01,2020-04-01,f,1,9\n2020-04-01,2020-04-02,f,3,9\n"
    "2020-04-02,2020-04-02,f,<5,8\n2020-04-02,2020-04-03,m,-99,\n2020-04-02,,f,2,x\n",
    "season,week,seen,cases\n2019-20,52,2020-01-08,1\n2019-20,1,2020-01-08,2\n"
    "2019-20,1,2020-01-15,3\n",
    "Year 2020\ncountry,Week 1,Week 2,Week 53,Total,population\nA,1,0-2,0,3,90\nB,1,2,,3,80\n",
    "year,Jan,Feb,Mar\n2019,1,2,3\n2020,4,,\n",
    "month,2019,2020\nMar,1,2\nApr,3,4\nMay,5,\n",
    "country,month,active,capacity\nA,202003,1,5\nB,202003,2,5\nTotal,202003,3,10\nA,202004,?,6\n",
)


def read_one(data: bytes) -> None:
    choice = data[0] if data else 0
    options = OPTIONS[choice % len(OPTIONS)]
    as_of = date(2020, 4, 2) if choice >= 128 else None
    try:
        orjson.dumps(read_file(data[1:], options, LIMITS, as_of=as_of))
    except InflexionError as error:
        if error.status not in (413, 422):
            raise
        orjson.dumps(as_problem(error))


def write_seeds(corpus: Path) -> None:
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS):
        for choice in range(len(OPTIONS)):
            (corpus / f"seed-{number}-{choice}").write_bytes(bytes([choice]) + seed.encode())


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    write_seeds(Path(sys.argv[1]))
    atheris.Setup(sys.argv, read_one)
    atheris.Fuzz()
