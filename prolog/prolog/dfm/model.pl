:- module(dfm_model,
          [ use_model/1,                % +Module
            model_module/1,             % -Module
            model/1,                    % +Goal
            declared/1,                 % +Goal
            start_time/1,               % -Tmax
            model_nodes/1,              % -Nodes
            is_helper/1,                % +Node
            node_states/2,              % +Node, -States
            mention/4,                  % +Term, -Name, -Arity, -Arguments
            note_line/2,                % +ClauseRef, +Line
            clause_place/2,             % +ClauseRef, -Text
            must_be_list/1,             % @Term
            must_be_literals/1,         % @Literals
            must_be_known/1,            % @Literals
            literal_text/2              % +Literal, -Text
          ]).
:- use_module(library(apply), [exclude/3, maplist/2]).
:- use_module(library(lists), [list_to_set/2, member/2]).
:- use_module(library(occurs), [sub_term/2]).

/** <module> Where the library finds the user's clauses

They are in `user`, unless use_model/1 has named another module.
*/

:- dynamic chosen/1, line/2.

%!  use_model(+Module) is det.
%
%   Look for the model's clauses in Module from now on.

use_model(Module) :-
    retractall(chosen(_)),
    retractall(line(_, _)),
    assertz(chosen(Module)).

%!  model_module(-Module) is det.
%
%   Module holds the model's clauses.

model_module(Module) :-
    (   chosen(Module)
    ->  true
    ;   Module = user
    ).

%!  model(+Goal) is nondet.
%
%   Call a predicate that the model must define.

model(Goal) :-
    (   defined(Goal, Module)
    ->  Module:Goal
    ;   functor(Goal, Name, Arity),
        throw(error(dfm(undefined(Name/Arity)), _))
    ).

%!  declared(+Goal) is nondet.
%
%   Call a predicate that the model may leave out.

declared(Goal) :-
    defined(Goal, Module),
    Module:Goal.

defined(Goal, Module) :-
    model_module(Module),
    functor(Goal, Name, Arity),
    current_predicate(Module:Name/Arity).

%!  start_time(-Tmax) is det.
%
%   Tmax is the model's initial_time/1.
%
%   @error if the model has none.

start_time(Tmax) :-
    (   declared(initial_time(Tmax))
    ->  true
    ;   throw(error(dfm(no_start), _))
    ).

%!  model_nodes(-Nodes) is det.
%
%   The nodes that have a states/2 fact or a clause, in the order of the file, but for
%   helper nodes.

model_nodes(Nodes) :-
    findall(Node, ( declared(states(Node, _)) ; head_node(Node) ), All),
    list_to_set(All, Distinct),
    exclude(is_helper, Distinct, Nodes).

%!  is_helper(+Node) is semidet.
%
%   dfmlp made Node for a rule or a formula, so the user is never shown it.

is_helper(Node) :-
    once(declared(helper_node(Node))).

head_node(Node) :-
    defined(literal(_, _, _, _, _, _), Module),
    clause(Module:literal(Node, _, _, _, _, _), _),
    ground(Node).

%!  node_states(+Node, -States) is det.
%
%   The node's states/2 fact, or else the states that the clauses name for it.

node_states(Node, States) :-
    declared(states(Node, Declared)),
    !,
    States = Declared.
node_states(Node, States) :-
    findall(State,
            ( member(Head, [literal(_, _, _, _, _, _), top_event(_, _), p(_, _)]),
              defined(Head, Module),
              clause(Module:Head, Body),
              mention(Head-Body, Name, Arity, [Named, State|_]),
              memberchk(Name/Arity, [literal/6, i/3]),
              Named == Node,
              ground(State)
            ),
            All),
    list_to_set(All, States).

%!  mention(+Term, -Name, -Arity, -Arguments) is nondet.
%
%   Term holds a literal or an i term, of any arity.

mention(Term, Name, Arity, Arguments) :-
    sub_term(Sub, Term),
    compound(Sub),
    compound_name_arity(Sub, Name, Arity),
    memberchk(Name, [literal, i]),
    compound_name_arguments(Sub, Name, Arguments).

%!  note_line(+ClauseRef, +Line) is det.
%
%   Remember the line of a clause that was asserted, not consulted.

note_line(Ref, Line) :-
    assertz(line(Ref, Line)).

%!  clause_place(+ClauseRef, -Text) is det.
%
%   Text is "line N", or "clause N" if the clause's line is not known.

clause_place(Ref, Text) :-
    (   ( line(Ref, Line) ; clause_property(Ref, line_count(Line)) )
    ->  format(string(Text), "line ~d", [Line])
    ;   nth_clause(_, Number, Ref),
        format(string(Text), "clause ~d", [Number])
    ).

%!  must_be_literals(@Literals) is det.
%
%   @error unless Literals is a list of i(Node, State, Time), each with a whole time.

must_be_literals(Literals) :-
    must_be_list(Literals),
    maplist(must_be_literal, Literals).

must_be_literal(Literal) :-
    (   nonvar(Literal), Literal = i(Node, _, T), ground(Node), integer(T)
    ->  true
    ;   throw(error(dfm(not_a_literal(Literal)), _))
    ).

%!  must_be_known(@Literals) is det.
%
%   @error unless Literals are literals of the model's own nodes and states.

must_be_known(Literals) :-
    must_be_literals(Literals),
    model_nodes(Nodes),
    forall(member(i(Node, State, _), Literals),
           (   node_states(Node, States),
               (   States == [], \+ memberchk(Node, Nodes)
               ->  throw(error(dfm(unknown(node, Node, Nodes)), _))
               ;   \+ ground(State)
               ->  throw(error(dfm(capital(Node, States)), _))
               ;   States \== [], \+ memberchk(State, States)
               ->  throw(error(dfm(unknown(state, State, States)), _))
               ;   true
               )
           )).

%!  must_be_list(@Term) is det.
%
%   @error unless Term is a list. The message is worded for a beginner.

must_be_list(Term) :-
    (   is_list(Term)
    ->  true
    ;   throw(error(dfm(not_a_list(Term)), _))
    ).

%!  literal_text(+Literal, -Text) is det.
%
%   Text is Literal in the form "level(-1)=low". An unbound state is written "any".

literal_text(i(Node, State, T), Text) :-
    (   var(State)
    ->  format(string(Text), "~w(~w)=any", [Node, T])
    ;   format(string(Text), "~w(~w)=~w", [Node, T, State])
    ).

:- multifile prolog:error_message//1.

prolog:error_message(dfm(undefined(Predicate))) -->
    [ 'The model has no ~q. Is it loaded, and is that spelt right?'-[Predicate] ].
prolog:error_message(dfm(no_start)) -->
    [ 'The initial time is not known. Pass it as Tmax, or add a fact such as initial_time(-2).' ].
prolog:error_message(dfm(not_a_literal(Term))) -->
    [ '~p is not a literal. Write i(Node, State, Time), such as i(level, low, -1),'-[Term], nl,
      'with small letters at the start of each name.' ].
prolog:error_message(dfm(not_a_list(Term))) -->
    (   { var(Term) }
    ->  [ 'A list is needed where a variable has no value. A variable lasts for one query,', nl,
          'so join the parts of yours with a comma.' ]
    ;   [ '~p is not a list. Put it in square brackets.'-[Term] ]
    ).
prolog:error_message(dfm(unknown(Kind, Name, Names))) -->
    [ 'There is no ~w ~q here. The ~ws are ~q.'-[Kind, Name, Kind, Names] ].
prolog:error_message(dfm(capital(Node, States))) -->
    [ 'The state of ~q begins with a capital, so it is a variable. Write one of ~q.'-[Node, States] ].
