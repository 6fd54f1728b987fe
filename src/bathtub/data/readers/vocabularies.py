"""The headers that each reader knows. What a reader makes of any other column is decided by `clues`."""

from ..reading.headers import Vocabulary

_IN_SERVICE = (
    "in service, in service date, date in service, commissioned, commissioning date, installed, install date, "
    "installation date, 취역일, 설치일, 설치일자, 운용개시일"
)
_FAILURE_DATE = (
    "date, failure date, fail date, date of failure, date failed, failed on, repair date, event date, 고장일, 고장일자"
)
_UNIT = (
    "unit, units, unit id, id, ship, vessel, vehicle, asset, asset id, assetnum, machine, serial, serial number, "
    "equipment, system, 함정, 함명, 장비, 호기"
)
_TYPE = "type, unit type, class, model, engine, engine type, family, 유형, 형식, 기종, 엔진"
_WINDOW_START = "start, start date, from, observed from, observation start, window start, 관측시작, 관측시작일"
_WINDOW_END = "end, end date, to, until, observed to, observed until, observation end, window end, 관측종료, 관측종료일"

_RETIRED = "retired, retired on, retirement date, decommissioned, scrapped, scrapped on, sold on, out of service"

KINDS_OF_FAILURE = "breakdowns, faults, repairs, trips, outages, incidents, leaks, defects"

LIFETIMES = Vocabulary(
    {
        "time": "time, times, t, age, life, lifetime, lifetimes, duration, ttf, time to failure, "
        "tbf, time between failures, "
        "time in service, operating time, running time, run time, service life, hours, hrs, operating hours, "
        "running hours, hours to failure, days, days to failure, weeks, months, years, minutes, cycles, "
        "cycles to failure, km, miles, mileage, distance, 시간, 고장시간, 수명, 사용시간, 운용시간, 관측기간, 관측시간",
        "failed": "failed, fail, failure, status, state, event, observed, event observed, is failed, outcome, "
        "f s, f or s, state f or s, 고장형태, 고장여부, 고장, 상태",
        "censored": "censored, is censored, right censored, suspended, suspension, 중단, 중단여부, 관측중단",
        "count": "count, counts, n, quantity, qty, frequency, freq, number of units, number in state, "
        "수량, 개수, 고장회수, 고장횟수",
        "lower": "lower, left, lower bound, interval start, last inspection, last seen working, 하한",
        "upper": "upper, right, upper bound, interval end, found failed, first seen failed, 상한",
        "failures": "failures, failure time, failure times",
        "suspensions": "suspensions, suspension time, suspension times, censored time, censored times, "
        "withdrawn, withdrawals, n censor",
        "tested": "tested, inspected, units tested, units inspected, number tested, number inspected, sample size",
        "in_service": _IN_SERVICE + ", start date",
        "date": _FAILURE_DATE,
        "end": "end date, last seen, removal date, removed, suspension date, observed to, observed until, 관측종료일",
    },
    hints={
        "entry": "entry, entry age, entry time, age at entry, time at entry, hours at entry, late entry, "
        "left truncation, left truncated, truncation age, truncation time, 진입시간",
        "observed_from": "observed from, observation start, entry date, records start, first seen, 관측시작일",
        "origin": "",
        "prior_age": "",
        "failure_record": "",
        "end": _RETIRED,
        "left_censored": "left censored, is left censored, found at inspection",
        "surviving": "surviving, survivors, number surviving, units surviving, still working, remaining",
        "at_risk": "at risk, number at risk, units at risk, no at risk, n at risk, n risk",
        "group": "group, groups, vendor, supplier, manufacturer, 그룹, 제조사",
        "mode": "mode, failure mode, mode of failure, failure cause, cause of failure, cause, 고장모드, 고장원인",
        "shipped": "shipped, shipments, units shipped, quantity shipped, qty shipped, ship qty, sold, units sold, "
        "sales, quantity in service, 출하량, 판매량",
        "unit": "",
    },
)

REPAIRS = Vocabulary(
    {
        "type": _TYPE,
        "unit": _UNIT,
        "age": "age, service year, year of service, ship age, 연차, 수명연차, 함령, 연령",
        "failures": "failures, failure count, count, counts, number of failures, no of failures, repairs, events, "
        "event, n, 고장회수, 고장횟수, 고장건수, 고장수",
        "exposure": "exposure, observed share, 관측기간",
        "time": "time, failure time, time of failure, age at failure, days, hours, 고장시간",
        "date": _FAILURE_DATE,
        "in_service": _IN_SERVICE,
        "start": _WINDOW_START,
        "end": _WINDOW_END,
    },
    hints={
        "event": "status, state, event type, type of event, failed, failure, 상태",
        "censored": "censored, is censored, suspended",
        "gap": "gap, tbf, time between failures, hours between failures, days between failures, interarrival time",
        "start": "tstart",
        "end": f"stop, tstop, {_RETIRED}",
        "failures": "cumulative failures, total failures",
        "planned": "planned",
        "from_new": "from new",
    },
)
# A log reads alike whichever of the two readers it is given to, but only a fleet's counts keep its subsystems.
FLEET = Vocabulary(REPAIRS.synonyms, {**REPAIRS.hints, "subsystem": "subsystem, subsystems, 하부체계, 하위체계"})

UNIT_TYPES = Vocabulary({"unit": _UNIT, "type": _TYPE})
UNIT_DATES = Vocabulary(
    {"unit": _UNIT, "in_service": _IN_SERVICE},
    hints={"type": _TYPE, "start": _WINDOW_START, "end": f"{_WINDOW_END}, {_RETIRED}"},
)

RATES = Vocabulary(
    {
        "source": "source, plant, site, name, station, id, aircraft, unit, 출처, 자료원, 발전소, 플랜트, 호기",
        "failures": "failures, failure count, number of failures, no of failures, n failures, events, count, k, "
        "고장회수, 고장횟수, 고장건수, 고장수",
        "exposure": "exposure, exposure time, time, t, operating time, operating hours, observation time, hours, "
        "years, reactor years, 관측기간, 관측시간, 운전시간, 운전기간",
        "demands": "demands, number of demands, trials, starts, tests, 요구회수, 요구횟수, 작동회수, 작동횟수",
        "median": "median, p50, 50th percentile, 중앙값, 중간값",
        "error_factor": "error factor, ef, range factor, 오차인자, 에러팩터",
        "p05": "p05, p5, 5th, 5th percentile, percentile 5, q05, lower, 하한",
        "p95": "p95, 95th, 95th percentile, percentile 95, q95, upper, 상한",
        "weight": "weight, similarity, similarity weight, 가중치, 유사도",
        "component": "component, equipment, 기기, 부품, 기기명",
        "failure_mode": "failure mode, mode, 고장형태, 고장모드",
    },
    hints={
        "population": "",
        "failures": KINDS_OF_FAILURE,
        "mean": "mean, average, mean rate, mean value, mean failure rate, mean probability, 평균, 평균값",
        "rate": "rate, failure rate, observed rate, observed, lambda, λ, 고장률, 고장율",
    },
)

ONE_SHOT = Vocabulary(
    {
        "age": "age, time, storage time, storage age, year, years, months, days, hours, 저장기간, 저장연수, "
        "연차, 시간, 시점",
        "tested": "tested, units tested, number tested, inspected, trials, sample size, samples, n, m, total, count, "
        "quantity, qty, 시험수, 시험수량, 시료수, 샘플수, 수량",
        "failed": "failed, fail, failure, failures, number failed, defective, percent failed, "
        "고장, 고장수, 고장회수, 불량, 불량수",
        "passed": "passed, pass, success, successes, survived, worked, 성공, 성공수, 합격",
        "result": "result, outcome, status, pass fail, 결과, 판정, 고장형태",
    }
)
