connect 'jdbc:derby:shop';
select region, count(*), sum(amount) from sales group by region order by region;
select id, amount from sales s where amount = (select max(amount) from sales) order by id fetch first 5 rows only;
insert into digits values 'seven';
