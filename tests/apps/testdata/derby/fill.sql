connect 'jdbc:derby:shop;create=true';
create table digits (d int primary key);
insert into digits values 0, 1, 2, 3, 4, 5, 6, 7, 8, 9;
create table sales (id int primary key, region varchar(8), amount decimal(10, 2));
insert into sales select a.d * 1000 + b.d * 100 + c.d * 10 + e.d, 'r' || char(mod(a.d + b.d * c.d, 5)), (b.d + 1) * (e.d + 0.25)
    from digits a, digits b, digits c, digits e;
create index by_region on sales (region);
autocommit off;
delete from sales where id > 10;
rollback;
update sales set amount = amount * 2 where mod(id, 7) = 0;
commit;
