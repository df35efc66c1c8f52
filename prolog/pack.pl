name(dfm).
title('The Dynamic Flowgraph Methodology: query, explain and quantify literal/6 clauses').
version('0.1.0').
keywords([dfm, reliability, 'risk analysis', 'prime implicants']).
