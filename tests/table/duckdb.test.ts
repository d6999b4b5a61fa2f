import { assertLikeDuckDb } from "../support/duckdb.ts";

Deno.test("filter, calculate and sort give DuckDB's rows", () =>
  assertLikeDuckDb({
    "filter x > 0 and g != 1 or not b": "from t where x > 0 and g != 1 or not b order by id",
    "filter k is_not K1 NOR k2\nselect id":
      "select id from t where k is null or k not in ('k1', 'k2') order by id",
    "filter 3-65537\nselect id k": "select id, k from t where id between 3 and 65537 order by id",
    'calculate q = n / g, r = n % 7, c = x > 0 ~ k, b ~ "yes", else "no", y = year(d), w = weekday(d), o = round(x, 1)\nselect q r c y w o':
      `select n / nullif(g, 0) as q, ((n % 7) + 7) % 7 as r,
        case when x > 0 then k when b then 'yes' else 'no' end as c, year(d) as y, isodow(d) as w,
        round(x::decimal(18, 4), 1)::double as o from t order by id`,
    "sort k g": "from t order by k nulls last, g nulls last, id",
    "sortdown b x\nselect id": "select id from t order by b desc nulls last, x desc nulls last, id",
  }));

Deno.test("groups, aggregates and windows give DuckDB's rows", () =>
  assertLikeDuckDb({
    "group by k b :: summarise rows=len, c=count(x), s=sum(n), m=mean(x), e=median(x), q=quantile(n, 0.9), v=std(x), lo=min(d), hi=max(k), u=count_unique(g), f=first(x)":
      `select k, b, count(*) as rows, count(x) as c, coalesce(sum(n), 0) as s, avg(x) as m,
        median(x) as e, quantile_cont(n::double, 0.9::double) as q, stddev_samp(x) as v, min(d) as lo,
        max(k) as hi, count(distinct g) as u, first(x order by id) filter (x is not null) as f
        from t group by all order by k nulls last, b nulls last`,
    "summarise s=sum(x), n=max": "select coalesce(sum(x), 0) as s, max(n) as n from t",
    "group by g :: calculate s = x - mean(x), l = lag(n), r = rank(d), c = cumsum(n)\nselect s l r c":
      `select x - avg(x) over (partition by g) as s, lag(n) over w as l,
        if(d is null, null, rank() over (partition by g order by d nulls last)) as r,
        if(n is null, null, sum(n) over w) as c
        from t window w as (partition by g order by id) order by g nulls last, id`,
    "group by g :: filter n == max(n)":
      "from t qualify n = max(n) over (partition by g) order by g nulls last, id",
  }));

Deno.test("joins give DuckDB's rows", () =>
  assertLikeDuckDb({
    "join u on k\nselect id k id_u x_u":
      "select t.id, t.k, u.id as id_u, u.x as x_u from t left join u using (k) order by t.id, u.id",
    "join u on k g how=inner\nselect id id_u":
      "select t.id, u.id as id_u from t join u using (k, g) order by t.id, u.id",
    "join u on k b how=full\nselect id k id_u":
      "select t.id, k, u.id as id_u from t full join u using (k, b) order by t.id nulls last, u.id",
    "join u on g=id\nselect id k_u":
      "select t.id, u.k as k_u from t left join u on t.g = u.id order by t.id",
    "join u on g=id how=inner\nselect id k_u":
      "select t.id, u.k as k_u from t join u on t.g = u.id order by t.id",
    "join u on k how=semi\nselect id": "select id from t semi join u using (k) order by id",
    "join u on g=id how=anti\nselect id": "select id from t anti join u on t.g = u.id order by id",
  }));

Deno.test("reshaping, profiles, correlations and date functions give DuckDB's rows", () =>
  assertLikeDuckDb({
    "distinct k g b\nselect id": "select min(id) as id from t group by k, g, b order by 1",
    "filter g > 0 or is_missing(g)\nappend u\ncalculate b = row_number % 2 == 0\npivot k by b":
      `with joined as (select k, row_number() over (order by part, id) % 2 = 0 as b from
        (select 1 as part, id, k from t where g > 0 or g is null union all select 2, id, k from u))
       select k, count(*) filter (not b) as "false", count(*) filter (b) as "true"
       from joined group by k order by k nulls last`,
    "append u\ncalculate h = id % 2\npivot k g by h show x using=mean":
      `pivot (select k, g, id % 2 as h, x from (from t union all from u))
       on h in (0, 1) using avg(x) group by k, g order by k nulls last, g nulls last`,
    "select id n x\nunpivot n x missing=drop":
      "unpivot (select id, n::double as n, x from t) on n, x into name name value value order by id, name",
    'select id d\nsplit d by "-"':
      `select id, part as d from (select id, unnest(parts) as part, generate_subscripts(parts, 1) as place
       from (select id, coalesce(string_split(d::varchar, '-'), [null]) as parts from t))
       order by id, place`,
    "describe n x\nselect column count missing distinct mean std p25 median p75":
      ["n", "x"].map((name) =>
        `select '${name}' as "column", count(${name}) as count, count(*) - count(${name}) as missing,
        count(distinct ${name}) as "distinct", avg(${name}) as mean, stddev_samp(${name}) as std,
        quantile_cont(${name}::double, 0.25::double) as p25, median(${name}::double) as median,
        quantile_cont(${name}::double, 0.75::double) as p75 from t`
      ).join(" union all ") + " order by 1",
    "group by g :: summarise r=corr(n, x)":
      "select g, nullif(corr(n, x), 'nan') as r from t group by g order by g nulls last",
    'calculate q = quarter(d), w = week(d), y = yearday(d), s = start_of(d, "quarter"), o = start_of(d, "week"), a = add_months(d, g * 7), m = make_date(year(d), 2, 28)\nselect q w y s o a m':
      `select quarter(d) as q, week(d) as w, dayofyear(d) as y, date_trunc('quarter', d)::date as s,
        date_trunc('week', d)::date as o, (d + to_months(g * 7))::date as a,
        make_date(year(d), 2, 28) as m from t order by id`,
  }));

Deno.test("the cleaning cells give DuckDB's rows", () =>
  assertLikeDuckDb({
    "filter id < 3000\nimpute x by g with=mean\nimpute k with=previous\nimpute b with=next\nselect x k b":
      `select coalesce(x, avg(x) over (partition by g)) as x,
        last_value(k ignore nulls) over (order by id) as k,
        last_value(b ignore nulls) over (order by id desc) as b
        from t where id < 3000 order by id`,
    "select id x g\nimpute x with=median\nimpute g with=mode\nselect x g":
      `select coalesce(x, (select median(x) from t)) as x, coalesce(g,
        (select g from t where g is not null group by g order by count(*) desc, g limit 1)) as g
        from t order by id`,
    "select id x\nimpute x with=interpolate\nselect x":
      `select coalesce(x, low.x + (high.x - low.x) * (id - low.id) / (high.id - low.id)) as x from
        (select id, x, last_value(known ignore nulls) over (order by id) as low,
          last_value(known ignore nulls) over (order by id desc) as high
        from (select id, x, if(x is null, null, {id: id, x: x}) as known from t)) order by id`,
    "select k g x d\nfilter k != null and g != null\nrepair_key k g keep=last":
      `select k, g, arg_max(x, id) as x, arg_max(d, id) as d from t
        where k is not null and g is not null group by k, g order by min(id)`,
    "select id b\nfilter b\nfill_keys id":
      `select id, b from (select unnest(range(min(id), max(id) + 1)) as id from t where b)
        left join (from t where b) using (id) order by id`,
    "select n d b\ncast text\ncast n:number,d:date,b:boolean":
      "select n::double as n, d, b from t order by id",
  }));
