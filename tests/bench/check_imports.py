"""check_imports.py HEADROOM FOLDER: imports every file of the public data, and checks the result.

Each file is read again here, in the plainest way that suits it alone, and every figure of every
sample must agree. A file that needs flags must be refused without them, by a message that names
them. The last line printed is JSON.
"""
import csv
import io
import json
import math
import re
import subprocess
import sys
from collections import defaultdict
from datetime import datetime, timezone
from pathlib import Path

BEGAN = 1767225600
BEGAN_FLAG = ["--began", "2026-01-01T00:00:00Z"]
READ_BYTES, WRITE_BYTES = "read_bytes_per_second", "write_bytes_per_second"
COUNTED_BY_A_DISK = re.compile(r"sd[a-z]\d+|dm-\d+|cciss/c0d0p\d|dev8-([1-9]|1[0-5])|dev104-[1-9]")


def seconds(text, form):
    moment = datetime.strptime(text, form)
    return int((moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)).timestamp())


def table(path, separator=","):
    rows = csv.reader(path.open(), delimiter=separator)
    header = [cell.strip() for cell in next(rows)]
    return [dict(zip(header, (cell.strip() for cell in row))) for row in rows]


# Each reader yields (workload, time, figures).


def own_csv(path):
    for row in table(path):
        figures = {key: float(row[key]) for key in row if key not in ("time", "workload", "pool")}
        figures["iops"] = figures["read_iops"] + figures["write_iops"]
        yield row["workload"], seconds(row["time"], "%Y-%m-%dT%H:%M:%S%z"), figures


def from_bytes(read, written):
    return {READ_BYTES: read, WRITE_BYTES: written, "iops": (read + written) / 16384}


def virtual_machine(path):
    for row in table(path, ";"):
        time = int(row["Timestamp [ms]"]) if "Timestamp [ms]" in row else seconds(row["Timestamp"], "%d.%m.%Y %H:%M:%S")
        read, written = (1024 * float(row[f"Disk {way} throughput [KB/s]"]) for way in ("read", "write"))
        yield path.stem, time, from_bytes(read, written)


def daily(path):
    for row in table(path):
        time = seconds("{year} {month} {day}".format(**row), "%Y %m %d")
        yield path.stem, time, from_bytes(float(row["sum(rb)"]) / 86400, float(row["sum(wb)"]) / 86400)


def cloudwatch(path):
    for row in table(path):
        yield path.stem, seconds(row["timestamp"], "%Y-%m-%d %H:%M:%S"), from_bytes(0, float(row["value"]) / 300)


def fio(path):
    text = path.read_text()
    report = json.JSONDecoder().raw_decode(text[text.index("{"):])[0]
    end = report["timestamp_ms"] / 1000
    for job in reversed(report["jobs"]):
        ways = job["read"], job["write"]
        end -= max(way["runtime"] for way in ways) / 1000
        iops = sum(way["iops"] for way in ways)
        waited = sum(way["iops"] * (way["lat_ns"]["mean"] / 1e6 if "lat_ns" in way else way["lat"]["mean"] / 1e3) for way in ways)
        read, written = (way.get("bw_bytes", 1024 * way["bw"]) for way in ways)
        yield job["jobname"], math.floor(end + 0.5), {
            "iops": iops, "read_iops": ways[0]["iops"], READ_BYTES: read, WRITE_BYTES: written, "latency_ms": waited / iops}


def device(name, time, cells):
    if COUNTED_BY_A_DISK.fullmatch(name):
        return
    iops = float(cells["tps"]) if "tps" in cells else float(cells["r/s"]) + float(cells["w/s"])
    figures = {"iops": iops, "latency_ms": None}
    for read, written, unit in (("rsec/s", "wsec/s", 512), ("Blk_read/s", "Blk_wrtn/s", 512), ("rkB/s", "wkB/s", 1024),
                                ("rkB", "wkB", 1024), ("kB_read/s", "kB_wrtn/s", 1024), ("rMB/s", "wMB/s", 2**20)):
        for figure, key in ((READ_BYTES, read), (WRITE_BYTES, written)):
            if key in cells:
                figures[figure] = float(cells[key]) * unit
    if iops and "await" in cells:
        figures["latency_ms"] = float(cells["await"])
    elif iops and "r_await" in cells:
        figures["latency_ms"] = sum(float(cells[f"{way}/s"]) * float(cells[f"{way}_await"]) for way in "rw") / iops
    yield name, time, figures


def after_the_first(reports):
    """`reports` is [(time or None, [(device, cells)])]; a sample starts at the report before."""
    for number, (before, (_, devices)) in enumerate(zip(reports, reports[1:])):
        for name, cells in devices:
            yield from device(name, before[0] or BEGAN + 5 * number, cells)


def iostat_text(path):
    lines = path.read_text().splitlines()
    date, time, reports, headings = lines[0].split()[3], None, [], None
    for line in lines[1:]:
        words = line.replace("Time:", date).split()
        for form in ("%Y-%m-%dT%H:%M:%S%z", "%m/%d/%Y %I:%M:%S %p", "%m/%d/%y %H:%M:%S"):
            try:
                time = seconds(" ".join(words), form)
            except ValueError:
                pass
        if "Device" in line:
            headings = [word.rstrip(":") for word in words]
            reports.append((time, []))
        elif not words:
            headings = None
        elif headings:
            cells = dict(zip(headings, words))
            reports[-1][1].append((cells["Device"], cells))
    return after_the_first(reports)


def statistics(path):
    return json.loads(path.read_text())["sysstat"]["hosts"][0]["statistics"]


def iostat_json(path):
    return after_the_first([("timestamp" in report and seconds(report["timestamp"], "%Y-%m-%dT%H:%M:%S%z"),
                             [(disk["disk_device"], disk) for disk in report["disk"]]) for report in statistics(path)])


def sadf_text(path):
    for cells in csv.reader(path.open(), delimiter=";"):
        if cells[0].startswith("#"):
            headings = cells
        elif headings[3] == "DEV" and cells[1] != "-1":
            yield from device(cells[3], seconds(cells[2], "%Y-%m-%d %H:%M:%S UTC") - int(cells[1]), dict(zip(headings, cells)))


def sadf_json(path):
    for report in filter(None, statistics(path)):
        stamp = report["timestamp"]
        for disk in report["disk"]:
            yield from device(disk["disk-device"], seconds(stamp["date"] + stamp["time"], "%Y-%m-%d%H:%M:%S") - stamp["interval"], disk)


def each_second(requests):
    """`requests` is [(disk, second, kind, bytes, milliseconds or None)]."""
    grouped = defaultdict(list)
    for request in requests:
        grouped[request[:2]].append(request[2:])
    times = [time for _, time in grouped]
    for disk in {disk for disk, _ in grouped}:
        for time in range(min(times), max(times) + 1):
            own = grouped.get((disk, time), [])
            read, written = (sum(size for kind, size, _ in own if kind[0].lower() == way) for way in "rw")
            waits = [wait for _, _, wait in own if wait is not None]
            yield disk, time, {"iops": len(own), READ_BYTES: read, WRITE_BYTES: written,
                               "latency_ms": sum(waits) / len(waits) if waits else None}


def msr(path):
    return each_second([(f"{host}_{disk}", int(ticks) // 10**7 - 11644473600, kind, int(size), int(wait) / 1e4)
                        for ticks, host, disk, kind, _, size, wait in csv.reader(path.open())])


def spc(path):
    return each_second([(f"asu{unit}", BEGAN + int(float(time)), kind, int(size), None)
                        for unit, _, size, kind, time in csv.reader(path.open())])


SIZED = ["--request-size", "16KiB"]
BLIND = BEGAN_FLAG + ["--interval", "5s"]
# The first row that matches: its reader, the flags that it needs, and what a refusal must name.
KINDS = [
    (r"README|anomaly_windows", None, None, None),
    (r"cgroup/|diskstats/", None, [], "iostat -x -t"),
    (r"bitbrains-hourly|array-cache", own_csv, [], None),
    (r"bitbrains-raw|materna", virtual_machine, SIZED, "--request-size"),
    (r"cern", daily, SIZED + ["--column", f"{READ_BYTES}=sum(rb):B/d", "--column", f"{WRITE_BYTES}=sum(wb):B/d"], "--column"),
    (r"ec2_disk", cloudwatch, SIZED + ["--column", f"{READ_BYTES}=0", "--column", f"{WRITE_BYTES}=value:B/5m"], "--column"),
    (r"fio", fio, [], None),
    (r"iostat-x-p-ALL-JSON", iostat_json, BLIND, "--interval"),
    (r"iostat.*json", iostat_json, [], None),
    (r"expected\.iostat-h", None, BLIND, "since boot"),
    (r"no-timestamps|expected\.iostat", iostat_text, BLIND, "--interval"),
    (r"x-bud", iostat_text, ["--date-order", "mdy"], "--date-order"),
    (r"iostat/", iostat_text, [], None),
    (r"sadf-d", sadf_text, [], None),
    (r"sadf-j", sadf_json, [], None),
    (r"msr", msr, [], None),
    (r"\.spc", spc, BEGAN_FLAG, "--began"),
]


def run_import(path, flags):
    return subprocess.run([sys.argv[1], "import", path, "--dry-run", "--csv", *flags], capture_output=True, text=True)


def disagreement(output, expected):
    got = {(row["workload"], int(datetime.fromisoformat(row["time"][:-1] + "+00:00").timestamp())): row
           for row in csv.DictReader(io.StringIO(output))}
    if got.keys() != expected.keys():
        return f"samples missing or extra, such as {min(got.keys() ^ expected.keys())}"
    for key, figures in expected.items():
        for name, value in figures.items():
            cell = got[key].get(name)
            if bool(cell) if value is None else not cell or not math.isclose(float(cell), value, rel_tol=1e-9):
                return f"{name} of {key} is {cell!r}, and not {value}"
    return None


def check(path, reader, flags, needs, tally):
    if needs:
        refusal = run_import(path, [] if reader else flags)
        if refusal.returncode != 2 or refusal.stdout or needs not in refusal.stderr:
            return f"it was not refused with {needs}"
    tally["refused" if not reader else "imported_with_flags" if needs else "imported"] += 1
    if not reader:
        return None
    result = run_import(path, flags)
    expected = {(name, time): figures for name, time, figures in reader(path)}
    tally["samples"] += len(expected)
    return result.stderr if result.returncode else disagreement(result.stdout, expected)


def main():
    folder, tally, wrong = Path(sys.argv[2]), defaultdict(int), {}
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        name = str(path.relative_to(folder))
        kind = next((kind[1:] for kind in KINDS if re.search(kind[0], name)), None)
        if kind and kind[1] is None:
            continue
        tally["files"] += 1
        fault = check(path, *kind, tally) if kind else "nothing here knows how to check it"
        if fault:
            wrong[name] = fault
    print(json.dumps({**tally, "wrong": wrong}))


main()
