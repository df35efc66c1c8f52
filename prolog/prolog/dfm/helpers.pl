:- module(dfm_helpers,
          [ find/2,                     % ?Literal, +Literals
            consistent/2,               % +Literal, +Literals
            state/2,                    % +Node, ?State
            unrepaired/2,               % +Literal, +Literals
            reachable/4,                % +Literal, +Literals, +Tmax, +Firsts
            meets_constraints/2         % +Tmax, +Literals
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(model, [declared/1, model/1, node_states/2]).

/** <module> What the clauses of a model call

The included files are also pasted into generated clause files, which therefore
need no library. Here their calls into the model are passed on to its module.
*/

:- include(helpers/lists).
:- include(helpers/failures).
:- include(helpers/moves).
:- include(helpers/constraints).

states(Node, States) :- node_states(Node, States).
markov_move(Node, From, To, P) :- declared(markov_move(Node, From, To, P)).
constraint(Kind, Claims) :- declared(constraint(Kind, Claims)).
literal(Node, State, T, Tmax, L0, L) :- model(literal(Node, State, T, Tmax, L0, L)).
