// An arbiter for four ports. The turn moves to the next port that requests.
// With ROTATE = 0 it moves to the lowest such port, which can starve the others.
module round_robin #(parameter ROTATE = 1) (input clk, input [3:0] req, output [3:0] grant);
  reg [1:0] turn = 0;
  wire [1:0] first = ROTATE ? turn + 2'd1 : 2'd0;
  wire [1:0] second = first + 2'd1, third = first + 2'd2, last = first + 2'd3;

  assign grant = req & (4'b1 << turn);
  always @(posedge clk) turn <= req[first] ? first : req[second] ? second : req[third] ? third : last;
endmodule
