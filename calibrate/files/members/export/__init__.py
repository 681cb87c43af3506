"""Member forces as ETABS and SAP2000 export them."""
