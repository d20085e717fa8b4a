-- Which reader of spreadsheets stored a span's events. A row's id is made from its values, and the
-- first reader, that of release 0.1.0, read some rows differently from later ones. The default is
-- also right for a replica of that release that runs on during an upgrade.
alter table sheet_spans add column reader smallint not null default 1;

create index sheet_spans_of_first_reader on sheet_spans (tool) where reader = 1;
