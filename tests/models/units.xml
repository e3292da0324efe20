<?xml version="1.0" encoding="UTF-8"?>
<!-- Everything has units, and they balance. Keto and enol settle fast, and the rest is slow. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" xmlns:sbml="http://www.sbml.org/sbml/level3/version1/core"
      level="3" version="1">
  <model id="tautomers" substanceUnits="mole" extentUnits="umol" timeUnits="second" volumeUnits="litre">
    <listOfUnitDefinitions>
      <unitDefinition id="umol"><listOfUnits>
        <unit kind="mole" exponent="1" scale="-6" multiplier="1"/>
      </listOfUnits></unitDefinition>
      <unitDefinition id="uM"><listOfUnits>
        <unit kind="mole" exponent="1" scale="-6" multiplier="1"/>
        <unit kind="litre" exponent="-1" scale="0" multiplier="1"/>
      </listOfUnits></unitDefinition>
      <unitDefinition id="per_s"><listOfUnits>
        <unit kind="second" exponent="-1" scale="0" multiplier="1"/>
      </listOfUnits></unitDefinition>
      <unitDefinition id="per_uM_s"><listOfUnits>
        <unit kind="mole" exponent="-1" scale="-6" multiplier="1"/>
        <unit kind="litre" exponent="1" scale="0" multiplier="1"/>
        <unit kind="second" exponent="-1" scale="0" multiplier="1"/>
      </listOfUnits></unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="vial" spatialDimensions="3" size="0.5" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="keto" compartment="vial" initialConcentration="0" substanceUnits="umol" metaid="keto_meta" sboTerm="SBO:0000247"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <annotation>
          <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/">
            <rdf:Description rdf:about="#keto_meta">
              <bqbiol:is><rdf:Bag><rdf:li rdf:resource="urn:example:keto"/></rdf:Bag></bqbiol:is>
            </rdf:Description>
          </rdf:RDF>
        </annotation>
      </species>
      <species id="enol" compartment="vial" initialConcentration="0" substanceUnits="umol"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="acid" compartment="vial" initialConcentration="0" substanceUnits="umol"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="ester" compartment="vial" initialConcentration="0" substanceUnits="umol"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="dimer" compartment="vial" initialConcentration="0" substanceUnits="umol"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="tar" compartment="vial" initialConcentration="0" substanceUnits="umol"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="charge" value="6" units="uM" constant="true"/>
      <parameter id="on" value="400" units="per_s" constant="true"/>
      <parameter id="off" value="250" units="per_s" constant="true"/>
      <parameter id="ox" value="0.9" units="per_s" constant="true"/>
      <parameter id="link" value="0.7" units="per_s" constant="true"/>
      <parameter id="pair" value="0.4" units="per_uM_s" constant="true"/>
      <parameter id="age" value="0.6" units="per_s" constant="true"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="keto"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>charge</ci></math></initialAssignment>
    </listOfInitialAssignments>
    <listOfReactions>
      <reaction id="flip" reversible="true" fast="false">
        <listOfReactants><speciesReference species="keto" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="enol" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>vial</ci><apply><minus/><apply><times/><ci>on</ci><ci>keto</ci></apply><apply><times/><ci>off</ci><ci>enol</ci></apply></apply></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="oxidise" reversible="false" fast="false">
        <listOfReactants><speciesReference species="enol" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="acid" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>vial</ci><ci>ox</ci><ci>enol</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="esterify" reversible="false" fast="false">
        <listOfReactants><speciesReference species="acid" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="ester" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><divide/><apply><times/><ci>vial</ci><ci>link</ci><ci>acid</ci><cn sbml:units="uM">1.5</cn></apply><apply><plus/><cn sbml:units="uM">2</cn><ci>acid</ci></apply></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="couple" reversible="false" fast="false">
        <listOfReactants><speciesReference species="ester" stoichiometry="2" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="dimer" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>vial</ci><ci>pair</ci><apply><power/><ci>ester</ci><cn sbml:units="dimensionless">2</cn></apply></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="darken" reversible="false" fast="false">
        <listOfReactants><speciesReference species="dimer" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="tar" stoichiometry="1" constant="true"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><divide/><apply><times/><ci>vial</ci><ci>age</ci><ci>dimer</ci><ci>dimer</ci></apply><cn sbml:units="uM">1</cn></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
