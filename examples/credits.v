// Counts the requests that wait for an answer. It has two faults: it takes a request when it is full, and it answers
// only while no new request arrives.
module credits(input clk, input request, output answer, output reg [2:0] waiting);
  initial waiting = 0;
  assign answer = waiting != 0 && !request;
  always @(posedge clk)
    if (request && waiting <= 4) waiting <= waiting + 1;
    else if (answer) waiting <= waiting - 1;

  always @* assert(waiting <= 4);
  always @* if (waiting != 0) assert property (s_eventually answer);
endmodule
