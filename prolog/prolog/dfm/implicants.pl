:- module(dfm_implicants,
          [ implicants/0,
            implicants/1,               % -Implicants
            implicants/2,               % +Literals, -Implicants
            implicants/3,               % +Literals, +Tmax, -Implicants
            top_implicants/2,           % +Tmax, -Implicants
            print_implicants/1          % +Implicants
          ]).
:- use_module(library(apply), [foldl/4, maplist/3]).
:- use_module(library(lists), [member/2]).
:- use_module(helpers, [meets_constraints/2]).
:- use_module(model, [model/1, must_be_known/1, must_be_list/1, start_time/1]).

/** <module> All the proofs of an event

Each proof is an implicant, but it need not be prime. Their number grows
exponentially with the horizon.
*/

%!  implicants is det.
%
%   Print the implicants of the top event.

implicants :-
    implicants(Implicants),
    print_implicants(Implicants).

%!  implicants(-Implicants) is det.
%!  top_implicants(+Tmax, -Implicants) is det.
%
%   The distinct proofs of top_event/2, each in the order of time. Given a list of
%   literals in place of a variable, implicants/1 prints theirs.

implicants(Literals) :-
    subsumes_term([i(_, _, _)|_], Literals),
    !,
    implicants(Literals, Implicants),
    print_implicants(Implicants).
implicants(Implicants) :-
    start_time(Tmax),
    top_implicants(Tmax, Implicants).

top_implicants(Tmax, Implicants) :-
    findall(Proof, model(top_event(Tmax, Proof)), Proofs),
    distinct_proofs(Proofs, Implicants).

%!  implicants(+Literals, -Implicants) is det.
%!  implicants(+Literals, +Tmax, -Implicants) is det.
%
%   The distinct proofs that all of Literals hold. There are none if they cannot.

implicants(Literals, Implicants) :-
    start_time(Tmax),
    implicants(Literals, Tmax, Implicants).

implicants(Literals, Tmax, Implicants) :-
    must_be_known(Literals),
    findall(Proof,
            ( foldl(prove(Tmax), Literals, [], Proof),
              meets_constraints(Tmax, Proof)
            ),
            Proofs),
    distinct_proofs(Proofs, Implicants).

prove(Tmax, i(Node, State, T), L0, L) :-
    model(literal(Node, State, T, Tmax, L0, L)).

distinct_proofs(Proofs, Implicants) :-
    maplist(in_time_order, Proofs, Ordered),
    sort(Ordered, Implicants).

in_time_order(Proof, Ordered) :-
    sort(Proof, Sorted),
    sort(3, @=<, Sorted, Ordered).

%!  print_implicants(+Implicants) is det.
%
%   Print each in full on a line of its own, ready to paste into a query.

print_implicants(Implicants) :-
    must_be_list(Implicants),
    forall(member(Implicant, Implicants),
           format("~W~n", [Implicant, [quoted(true), spacing(next_argument)]])).
