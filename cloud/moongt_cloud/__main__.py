from moongt_cloud.cli.main import main

main()
