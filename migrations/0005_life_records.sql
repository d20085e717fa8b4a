-- What each edge's life has shown. It follows from the edge's own events, and is replaced in place.
create table life_records (
    -- No foreign key: checking one would make a job wait for the requests that lock `tools`.
    tool bigint not null,
    -- How many regrinds came before this edge.
    edge integer not null,
    family text not null,
    -- Copied from the record. Only the head of each group can count, so a job reads no more than
    -- that, however large the family is.
    grouping smallint not null,
    rank float8 not null,
    format smallint not null,
    record json not null,
    -- The edge as people are shown it.
    shown json not null,
    primary key (tool, edge)
);

create index life_records_by_rank on life_records (family, grouping, rank desc, tool desc, edge desc);

-- A family that has had records. Whoever changes one holds this row until it commits.
create table families (
    name text primary key,
    -- Changes whenever the records that can count do. Like `states.token`, it is a random number: a
    -- count or a transaction id is given out again by a database that is restored to an earlier point.
    token bigint not null
);

-- Names the state as one job left it, so that a replica can tell whether its cached copy is current.
alter table states add column token bigint not null default 0;

-- Tools whose ledgers must be folded again before anything is served. A row goes when that is done,
-- so the work can be interrupted. Those that may have a life record go first, and then every tool,
-- so that each new state rests on its whole family.
create table upgrades (
    pass smallint not null,
    tool bigint not null,
    primary key (pass, tool)
);

insert into upgrades
select 1, tool from lessons
union select 1, tool from states where urgency = 3 or summary::text not like '%"regrinds":0,%'
union select 2, key from tools;

drop table lessons;
