"""The guided calibration of a rail car by PMG 65-2003."""
