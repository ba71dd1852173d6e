# apt: jruby
jruby -Xnative.enabled=false --disable-gems stock.rb
