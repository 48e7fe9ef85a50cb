from moongt_sim.cli import main

main()
