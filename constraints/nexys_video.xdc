# Digilent Nexys Video (xc7a200tsbg484-1). Not routed: docs/deploying.md says what was checked.

set_property CONFIG_VOLTAGE 3.3 [current_design]
set_property CFGBVS VCCO [current_design]

set_property -dict {PACKAGE_PIN R4 IOSTANDARD LVCMOS33} [get_ports {clk_100mhz_i}]
set_property -dict {PACKAGE_PIN G4 IOSTANDARD LVCMOS15} [get_ports {button_n_i}]
set_property -dict {PACKAGE_PIN T14 IOSTANDARD LVCMOS25} [get_ports {led_o[0]}]
set_property -dict {PACKAGE_PIN T15 IOSTANDARD LVCMOS25} [get_ports {led_o[1]}]
set_property -dict {PACKAGE_PIN T16 IOSTANDARD LVCMOS25} [get_ports {led_o[2]}]
set_property -dict {PACKAGE_PIN U16 IOSTANDARD LVCMOS25} [get_ports {led_o[3]}]

# Channel A of the board's own FT2232H.
set_property -dict {PACKAGE_PIN Y18 IOSTANDARD LVCMOS33} [get_ports {usb_clk_i}]
set_property -dict {PACKAGE_PIN N17 IOSTANDARD LVCMOS33} [get_ports {usb_rxf_n_i}]
set_property -dict {PACKAGE_PIN Y19 IOSTANDARD LVCMOS33} [get_ports {usb_txe_n_i}]
set_property -dict {PACKAGE_PIN P19 IOSTANDARD LVCMOS33} [get_ports {usb_rd_n_o}]
set_property -dict {PACKAGE_PIN R19 IOSTANDARD LVCMOS33} [get_ports {usb_wr_n_o}]
set_property -dict {PACKAGE_PIN V17 IOSTANDARD LVCMOS33} [get_ports {usb_oe_n_o}]
set_property -dict {PACKAGE_PIN P17 IOSTANDARD LVCMOS33} [get_ports {usb_siwu_n_o}]
set_property -dict {PACKAGE_PIN U20 IOSTANDARD LVCMOS33} [get_ports {usb_data_io[0]}]
set_property -dict {PACKAGE_PIN P14 IOSTANDARD LVCMOS33} [get_ports {usb_data_io[1]}]
set_property -dict {PACKAGE_PIN P15 IOSTANDARD LVCMOS33} [get_ports {usb_data_io[2]}]
set_property -dict {PACKAGE_PIN U17 IOSTANDARD LVCMOS33} [get_ports {usb_data_io[3]}]
set_property -dict {PACKAGE_PIN R17 IOSTANDARD LVCMOS33} [get_ports {usb_data_io[4]}]
set_property -dict {PACKAGE_PIN P16 IOSTANDARD LVCMOS33} [get_ports {usb_data_io[5]}]
set_property -dict {PACKAGE_PIN R18 IOSTANDARD LVCMOS33} [get_ports {usb_data_io[6]}]
set_property -dict {PACKAGE_PIN N14 IOSTANDARD LVCMOS33} [get_ports {usb_data_io[7]}]

# The direct link, on the FMC connector. The design does not set VADJ; these standards are for 1.2 V.
set_property -dict {PACKAGE_PIN K18 IOSTANDARD LVCMOS12} [get_ports {packet_clk_i}] ;# LA00_CC_P
set_property -dict {PACKAGE_PIN M18 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[0]}] ;# LA02_P
set_property -dict {PACKAGE_PIN L18 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[1]}] ;# LA02_N
set_property -dict {PACKAGE_PIN N18 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[2]}] ;# LA03_P
set_property -dict {PACKAGE_PIN N19 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[3]}] ;# LA03_N
set_property -dict {PACKAGE_PIN N20 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[4]}] ;# LA04_P
set_property -dict {PACKAGE_PIN M20 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[5]}] ;# LA04_N
set_property -dict {PACKAGE_PIN M21 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[6]}] ;# LA05_P
set_property -dict {PACKAGE_PIN L21 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[7]}] ;# LA05_N
set_property -dict {PACKAGE_PIN N22 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[8]}] ;# LA06_P
set_property -dict {PACKAGE_PIN M22 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[9]}] ;# LA06_N
set_property -dict {PACKAGE_PIN M13 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[10]}] ;# LA07_P
set_property -dict {PACKAGE_PIN L13 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[11]}] ;# LA07_N
set_property -dict {PACKAGE_PIN M15 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[12]}] ;# LA08_P
set_property -dict {PACKAGE_PIN M16 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[13]}] ;# LA08_N
set_property -dict {PACKAGE_PIN H20 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[14]}] ;# LA09_P
set_property -dict {PACKAGE_PIN G20 IOSTANDARD LVCMOS12} [get_ports {packet_data_i[15]}] ;# LA09_N
set_property -dict {PACKAGE_PIN K21 IOSTANDARD LVCMOS12} [get_ports {packet_frame_i}] ;# LA10_P
set_property -dict {PACKAGE_PIN K22 IOSTANDARD LVCMOS12} [get_ports {command_frame_o}] ;# LA10_N
set_property -dict {PACKAGE_PIN L14 IOSTANDARD LVCMOS12} [get_ports {command_data_o[0]}] ;# LA11_P
set_property -dict {PACKAGE_PIN L15 IOSTANDARD LVCMOS12} [get_ports {command_data_o[1]}] ;# LA11_N
set_property -dict {PACKAGE_PIN L19 IOSTANDARD LVCMOS12} [get_ports {command_data_o[2]}] ;# LA12_P
set_property -dict {PACKAGE_PIN L20 IOSTANDARD LVCMOS12} [get_ports {command_data_o[3]}] ;# LA12_N
set_property -dict {PACKAGE_PIN K17 IOSTANDARD LVCMOS12} [get_ports {command_data_o[4]}] ;# LA13_P
set_property -dict {PACKAGE_PIN J17 IOSTANDARD LVCMOS12} [get_ports {command_data_o[5]}] ;# LA13_N
set_property -dict {PACKAGE_PIN J22 IOSTANDARD LVCMOS12} [get_ports {command_data_o[6]}] ;# LA14_P
set_property -dict {PACKAGE_PIN H22 IOSTANDARD LVCMOS12} [get_ports {command_data_o[7]}] ;# LA14_N
set_property -dict {PACKAGE_PIN L16 IOSTANDARD LVCMOS12} [get_ports {command_clk_o}] ;# LA15_P
set_property -dict {PACKAGE_PIN K16 IOSTANDARD LVCMOS12} [get_ports {armed_o}] ;# LA15_N
set_property -dict {PACKAGE_PIN G17 IOSTANDARD LVCMOS12} [get_ports {fault_o}] ;# LA16_P
set_property PULLDOWN true [get_ports {packet_clk_i packet_frame_i}]
set_property SLEW FAST [get_ports {usb_*_o usb_data_io[*] command_*}]

create_clock -name board -period 10.000 [get_ports clk_100mhz_i]
create_clock -name usb -period 16.667 [get_ports usb_clk_i]
create_clock -name packet -period 8.000 [get_ports packet_clk_i]
create_generated_clock -name command -source [get_pins u_command_clock/C] -divide_by 1 -invert [get_ports command_clk_o]

# Only Gray-coded pointers, the words behind them and single bits cross between clocks.
set core [get_clocks -of_objects [get_pins u_clock/O]]
set_max_delay -datapath_only 8.0 -from $core -to [get_clocks {usb packet}]
set_max_delay -datapath_only 8.0 -from [get_clocks {usb packet}] -to $core
set_false_path -from [get_ports button_n_i]
set_false_path -to [get_ports {led_o[*] armed_o fault_o}]

set_input_delay -clock usb -min 1.0 [get_ports {usb_rxf_n_i usb_txe_n_i usb_data_io[*]}]
set_input_delay -clock usb -max 7.15 [get_ports {usb_rxf_n_i usb_txe_n_i usb_data_io[*]}]
set_output_delay -clock usb -min 0.0 [get_ports {usb_*_o usb_data_io[*]}]
set_output_delay -clock usb -max 8.0 [get_ports {usb_*_o usb_data_io[*]}]

# Each word is steady from 3 ns before its clock rises until 3 ns after.
set_input_delay -clock packet -min 3.0 [get_ports {packet_frame_i packet_data_i[*]}]
set_input_delay -clock packet -max 5.0 [get_ports {packet_frame_i packet_data_i[*]}]
set_output_delay -clock command -min -3.0 [get_ports {command_frame_o command_data_o[*]}]
set_output_delay -clock command -max 3.0 [get_ports {command_frame_o command_data_o[*]}]
