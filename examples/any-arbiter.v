// Any fair arbiter for four ports. It may give the next turn to any port: `pick` is its own choice, and is to be hidden.
module any_arbiter(input clk, input [1:0] pick, input [3:0] req, output [3:0] grant);
  reg [1:0] turn = 0;

  assign grant = req & (4'b1 << turn);
  always @(posedge clk) turn <= pick;

  // No port waits for ever. Yosys writes these assumptions as fairness constraints.
  genvar port;
  for (port = 0; port < 4; port = port + 1) assume property (s_eventually !req[port] || grant[port]);
endmodule
