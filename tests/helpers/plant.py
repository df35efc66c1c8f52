"""A model that uses every part of the language."""

PLANT = '''\
name = "Two lines"
description = "A made-up plant with one of everything"
[analysis]
step = "30 min"
mission = "1.5 hours"
given = ["load(-1) != 0 or load(-2) != 0"]
[tops]
dry = "ever(lasting(2, flow[2] == 0))"
weak = "dry or flow[2] < 2"
[sets]
lines = ["A", "B"]
stages = "1..2"
[parameters]
base = "lognormal(0.2, 3)"
half = "base / 2 /h"
"life[1]" = "2 days"
"life[2]" = "10 h"
[nodes."pump[l in lines]"]
description = "It can stop or race"
rate = "half"
modes = { stopped = "rest", racing = 0.25 }
mttr = "2 h"
[nodes."pump[B]"]
repairs = 0.5
[nodes."clog[i in stages]"]
mttf = "life[i]"
[nodes.load]
states = "0..2"
failed = [2]
probabilities = { 0 = 0.5, 2 = "rest" }
[nodes."runs[l in lines]"]
states = [false, true]
initial = true
failure = "pump[l]"
table = """
pump[l]     | load(-1) | runs[l]
ok          | <= 1     | true
ok          | 2        | false
not stopped | 0..0     | true
racing      | 1 or 2   | false
stopped     | *        | false
"""
[nodes."flow[i in stages]"]
states = "0..2"
initial = { 1 = 0.5, 2 = 0.5 }
rule = """
0 if clog[i]
else count(runs[l] for l in lines) if i == 1
else flow[i - 1]
"""
[ccf.pumps]
members = "pump[l] for l in lines"
beta = 0.1
'''
