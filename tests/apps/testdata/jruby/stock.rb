require 'set'

Item = Struct.new(:name, :count) do
  include Comparable
  def <=>(other)
    [count, name] <=> [other.count, other.name]
  end
end

items = (1..2000).map { |n| Item.new("item#{n % 97}", n * 7919 % 1009) }
puts items.max.to_a.inspect, items.map(&:name).to_set.size
puts items.group_by { |item| item.name[/\d$/] }.transform_values { |group| group.sum(&:count) }.sort.inspect
fibonacci = Enumerator.new { |out| a, b = 0, 1; loop { out << a; a, b = b, a + b } }
puts fibonacci.next, fibonacci.lazy.select(&:even?).first(40).last, Rational(3, 4)**5
puts 4.times.map { |id| Thread.new { (1..5000).sum { |n| n * id } } }.map(&:value).inspect
begin
  Integer('many')
rescue ArgumentError => e
  puts e.message
end
puts java.util.TreeMap.new('b' => 2, 'a' => 1).to_string
