:- module(dfm_jobs,
          [ start_job/2,                % +Id, +Request
            await_job/3,                % +Id, +Seconds, -Reply
            end_job/1                   % +Id
          ]).
:- use_module(server, [serve/2]).

/** <module> Requests that can be stopped

Python cannot interrupt a call into an embedded Prolog. So each request runs in
a thread, and Python waits for it in short turns, between which it sees Ctrl-C
and its time limit.
*/

:- dynamic job/3.                       % Id, Thread, Queue

%!  start_job(+Id, +Request:text) is det.
%
%   Begin serve/2 on Request. The caller must call end_job/1 in every case.

start_job(Id, Request) :-
    message_queue_create(Queue),
    thread_create(run_job(Request, Queue), Thread, []),
    assertz(job(Id, Thread, Queue)).

run_job(Request, Queue) :-
    (   serve(Request, Reply)
    ->  true
    ;   Reply = ""
    ),
    thread_send_message(Queue, Reply).

%!  await_job(+Id, +Seconds, -Reply:string) is semidet.
%
%   Fails if there is no reply within Seconds. Reply is empty if serve/2 failed.

await_job(Id, Seconds, Reply) :-
    job(Id, _, Queue),
    thread_get_message(Queue, Reply, [timeout(Seconds)]).

%!  end_job(+Id) is det.
%
%   Stop the job if it still runs, and free what it holds.

end_job(Id) :-
    forall(retract(job(Id, Thread, Queue)),
           ( catch(thread_signal(Thread, throw(stopped)), error(existence_error(_, _), _), true),
             thread_join(Thread, _),
             message_queue_destroy(Queue)
           )).
