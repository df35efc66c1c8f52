:- module(dfm, []).
:- reexport(dfm/helpers).
:- reexport(dfm/implicants).
:- reexport(dfm/probability).
:- reexport(dfm/why).
:- reexport(dfm/why_not).
:- reexport(dfm/forward).

/** <module> The Dynamic Flowgraph Methodology

A model is a file of literal(Node, State, T, Tmax, L0, L) clauses, in the form of
Karanta (2013). A literal is a term i(Node, State, Time), and an implicant is a
list of them. Load this library, then the model:

==
?- use_module(library(dfm)).
?- consult(pump).
?- probability_of_top_event(-2, P).
P = 0.005.
==

Where a predicate has no Tmax, it takes the model's initial_time/1 fact.
*/
