-- When the summary last changed, which a family's records or a refused count can do with no event.
alter table states add column changed_at timestamptz not null default now();
