from sdpm_miner.cli.main import main

main(prog_name="sdpm")
