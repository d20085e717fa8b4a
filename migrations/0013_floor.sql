-- The floor lists the tools of no cell without reading all the others.
create index states_without_cell on states (id) where cell is null and urgency <> 3;

-- Suspect reports whose holes someone has inspected. By report and not by part, so that a part is
-- listed again when another of its drills turns out to have passed a limit.
create table inspections (
    tool bigint not null,
    seq bigint not null,
    at timestamptz not null default now(),
    -- The name of the key that said so.
    author text,
    note text,
    primary key (tool, seq)
);
