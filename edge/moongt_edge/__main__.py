from moongt_edge.cli.main import main

main()
